//! Which four tray temperatures hold a column's product compositions best?

use selfopt::ndarray::Axis;
use selfopt::{Format, Generator, Model, Render, Rows, SearchOptions};

fn main() -> Result<(), selfopt::Error> {
    let mut data = Generator::column(41).build()?.data().clone();
    // In this column, one degree more at either end is 10 mol% less of the light component.
    let ends = |gains: &Option<selfopt::ndarray::Array2<f64>>| Some(gains.as_ref()?.select(Axis(0), &[0, 40]) * -10.0);
    (data.gz, data.gzd, data.juu, data.jud) = (ends(&data.gy), ends(&data.gyd), None, None);
    data.primary_variables = Some(vec!["xB".into(), "xD".into()]);
    data.units = vec![("xB".into(), "mol%".into()), ("xD".into(), "mol%".into())];
    let model = Model::new(data)?;

    let found = selfopt::search(&model, &SearchOptions::new().n(4).rows(Rows::Sparse))?;
    print!("{}", found.render(&model, Format::Table));
    let estimator = found.results[0].estimator(&model).expect("there is a primary variable for each input");
    assert!(estimator.errors.iter().all(|error| *error < 0.5));
    Ok(())
}
