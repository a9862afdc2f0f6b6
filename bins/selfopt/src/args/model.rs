//! Where a model comes from, and where one goes.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use clap::ValueHint;
use selfopt::internal::files::{self, MAX_UNPACKED_BYTES};
use selfopt::internal::jobs::check_output;
use selfopt::plant::{Linearization, is_plant};
use selfopt::{FileFormat, LoadOptions, Model};

use super::choice;
use crate::commands::plant::PlantSettings;
use crate::exit::Failure;
use crate::output;

/// A model to read.
#[derive(Debug, clap::Args)]
#[group(args = ["path", "map", "encoding"], multiple = true)]
pub(crate) struct ModelArgs {
    /// A model (.toml, .json, .mat, .npz, .xlsx, .csv or a folder of CSV files), a plant's equations, or - for
    /// standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::AnyPath)]
    pub path: PathBuf,

    /// Read a key of the model from a variable, sheet or column of another name: --map Gy=gains,Wn=noise
    #[arg(long, value_name = "KEY=NAME", value_delimiter = ',', value_parser = spelling, help_heading = "Input")]
    map: Vec<(String, String)>,

    /// The code page of a text file, such as windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<String>,

    #[command(flatten)]
    plant: PlantSettings,
}

/// What a MODEL argument turned out to be.
pub(crate) enum Source {
    Model(Box<Model>),
    Plant(Box<Linearization>),
}

impl Source {
    pub(crate) fn model(&self) -> &Model {
        match self {
            Self::Model(model) => model,
            Self::Plant(local) => &local.model,
        }
    }

    fn into_model(self) -> Model {
        match self {
            Self::Model(model) => *model,
            Self::Plant(local) => local.model,
        }
    }
}

impl ModelArgs {
    pub(crate) fn load(&self) -> Result<Model, Failure> {
        Ok(self.read()?.into_model())
    }

    /// Loads the model, and prints the account of what was read, also if that then proves to be no model.
    pub(crate) fn explain(&self) -> Result<Model, Failure> {
        let (sender, accounts) = mpsc::channel();
        let source =
            self.read_with(LoadOptions::new().on_account(move |account| drop(sender.send(account.to_owned()))));
        accounts.try_iter().try_for_each(output::print)?;
        if let Ok(Source::Plant(_)) = source {
            output::print(
                "The file holds a plant's equations. Every key comes from linearising them at the optimum.\n",
            )?;
        }
        Ok(source?.into_model())
    }

    /// The file's name, without its folder and extension.
    pub(crate) fn name(&self) -> String {
        self.path.file_stem().filter(|name| *name != "-").unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Refuses, before any work is done, an output that has no folder or would replace the model.
    pub(crate) fn check_output(&self, output: Option<&Path>) -> Result<(), Failure> {
        let Some(output) = output else { return Ok(()) };
        let shown = output.display();
        if output.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(Failure::new(format!("{shown}: cannot write it: its folder does not exist")));
        }
        Ok(check_output(&self.path, output, "model")?)
    }

    pub(crate) fn read(&self) -> Result<Source, Failure> {
        self.read_with(LoadOptions::new())
    }

    fn read_with(&self, options: LoadOptions) -> Result<Source, Failure> {
        let options = self.map.iter().fold(options, |options, (key, name)| options.map(key, name));
        let silent = self.encoding.iter().fold(options, LoadOptions::encoding);
        let options = silent.clone().on_note(|note| output::note(note));
        let from_stdin = self.path == Path::new("-");
        let is_small_file = self.path.metadata().is_ok_and(|file| !file.is_dir() && file.len() <= LIMIT);
        let may_be_plant = FileFormat::from_path(&self.path).is_none_or(|format| format == FileFormat::Toml);
        if !(from_stdin || is_small_file && may_be_plant) {
            return self.matrices(selfopt::load_with(&self.path, &options)?);
        }
        // Read once, since a pipe cannot be read again.
        let name = if from_stdin { Path::new("standard input") } else { &self.path };
        let bytes = if from_stdin { contents(io::stdin()) } else { File::open(name).and_then(contents) };
        let bytes = bytes.map_err(|error| Failure::new(format!("{}: cannot read it: {error}", name.display())))?;
        if bytes.len() <= MAX_UNPACKED_BYTES && files::decode_text(&bytes, &silent).is_ok_and(|text| is_plant(&text)) {
            if !self.map.is_empty() {
                return Err(Failure::usage("map: it applies to a model's matrices, and this file holds equations"));
            }
            let local = self.plant.linearize(&files::decode_text(&bytes, &options)?, name, true)?;
            local.warnings.iter().for_each(output::warn);
            return Ok(Source::Plant(Box::new(local)));
        }
        self.matrices(files::from_bytes(&bytes, name, &options)?)
    }

    fn matrices(&self, model: Model) -> Result<Source, Failure> {
        if self.plant != PlantSettings::default() {
            return Err(Failure::usage("--set and --free-inputs apply to a plant's equations, and this is a model"));
        }
        Ok(Source::Model(Box::new(model)))
    }
}

const LIMIT: u64 = MAX_UNPACKED_BYTES as u64;

/// One byte past the limit is enough for the parser to refuse.
fn contents(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(LIMIT + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn spelling(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').map(|(key, name)| (key.trim().to_owned(), name.trim().to_owned()));
    pair.filter(|(key, name)| !key.is_empty() && !name.is_empty())
        .ok_or("expected a key of the model and its name in the file, such as Gy=gains")
}

/// A model to write.
#[derive(Debug, clap::Args)]
pub(crate) struct ModelOutputArgs {
    /// The file to write: .toml, .json, .mat, .npz, .xlsx, .csv, or a folder/ of CSV files [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::AnyPath, global = true)]
    pub output: Option<PathBuf>,

    /// The format to write [default: by the file's extension; toml on standard output]
    #[arg(long, value_parser = choice(FileFormat::ALL, FileFormat::as_str), global = true)]
    pub format: Option<FileFormat>,
}

impl ModelOutputArgs {
    pub(crate) fn write(&self, model: &Model) -> Result<(), Failure> {
        let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) else {
            let format = self.format.unwrap_or(FileFormat::Toml);
            if matches!(format, FileFormat::Mat | FileFormat::Npz | FileFormat::Xlsx) && io::stdout().is_terminal() {
                return Err(Failure::usage(format!("format: {format} is not text; expected a file, with -o")));
            }
            return output::print(files::to_bytes(model, format)?);
        };
        match self.format {
            Some(format) => selfopt::save_as(model, path, format)?,
            None => selfopt::save(model, path)?,
        }
        output::note(format!(
            "wrote {}: ny = {}, nu = {}, nd = {}",
            path.display(),
            model.ny(),
            model.nu(),
            model.nd()
        ));
        Ok(())
    }
}
