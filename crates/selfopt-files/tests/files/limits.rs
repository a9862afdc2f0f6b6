//! Files past the limits, or that only claim to be. `scripts/benchmarks/measure_files.py` measures their memory.

use std::fs::File;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use selfopt_files::{Format, MAX_UNPACKED_BYTES, load, to_bytes};
use tempfile::tempdir;

use crate::support::{assert_mentions, assert_refused, assert_same, edited, read, sample};

#[test]
fn a_file_past_the_limit_is_refused_by_its_size() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("Gy.csv");
    File::create(&path).unwrap().set_len(MAX_UNPACKED_BYTES as u64 + 1).unwrap();
    for path in [&path, folder.path()] {
        assert_mentions(&load(path).unwrap_err().to_string(), &["too large", "256 MB"]);
    }
}

#[test]
fn too_many_rows_or_columns_are_refused() {
    let list = |count: usize| format!("[{}1]", "1,".repeat(count - 1));
    let (long, wide) = (list(101_000), list(500));
    assert_refused("m.json", format!(r#"{{"Gy": {long}}}"#), &["at most 100000 measurements"]);
    assert_refused("m.toml", format!("Gy = {long}"), &["at most 100000 measurements"]);
    assert_refused("Gy.csv", "1\n".repeat(100_001), &["at most 100000 measurements"]);
    assert_refused("m.json", format!(r#"{{"Gy": 1, "F": [{wide}]}}"#), &["at most 500 together"]);
    assert_refused("m.json", format!(r#"{{"Gy": {}"#, "[".repeat(100_000)), &["nested too deeply"]);
    assert_refused("m.toml", format!("Gy = {}", "[".repeat(100_000)), &["nested too deeply"]);
    let cells = "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n".repeat(10_000);
    assert_refused("m.mat", cells, &["nested too deeply"]);
}

#[test]
fn an_archive_is_refused_by_the_size_that_it_states() {
    for format in [Format::Npz, Format::Xlsx] {
        let mut bytes = to_bytes(&sample(), format).unwrap();
        let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
        for (stated, cause) in [(1_u32 << 30, "too large"), (10, "damaged")] {
            bytes[entry + 24..entry + 28].copy_from_slice(&stated.to_le_bytes());
            assert_refused("m", &bytes, &[cause]);
        }
    }
}

/// A compressed variable that claims `rows` x `columns` doubles, and holds none.
fn hollow_variable(name: &[u8; 2], rows: u32, columns: u32) -> Vec<u8> {
    let (length, name) = (rows * columns * 8, u16::from_le_bytes(*name).into());
    let words = [14, length + 48, 6, 8, 6, 0, 5, 8, rows, columns, 2 << 16 | 1, name, 9, length];
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(words.map(u32::to_le_bytes).as_flattened()).unwrap();
    let packed = packer.finish().unwrap();
    [&15_u32.to_le_bytes()[..], &(packed.len() as u32).to_le_bytes(), &packed].concat()
}

#[test]
fn a_huge_variable_is_refused_by_its_header_or_passed_over_if_unrelated() {
    let whole = to_bytes(&sample(), Format::Mat).unwrap();
    let with = |start: &[u8], variable: Vec<u8>| [start, &variable].concat();
    assert_refused("m.mat", with(&whole[..128], hollow_variable(b"Gy", 100_000, 400)), &["Gy", "too large"]);
    assert_refused("m.mat", with(&whole[..128], hollow_variable(b"Gy", 200_000, 2)), &["at most 100000 measurements"]);
    assert_same(read("m.mat", with(&whole, hollow_variable(b"xx", 100_000, 400))), &sample(), "unrelated");
}

#[test]
fn a_stated_shape_takes_no_memory() {
    let sparse = "# name: Gy\n# type: sparse matrix\n# nnz: 1\n# rows: 100000\n# columns: 90000\n1 2 3\n";
    assert_refused("m.mat", sparse, &["too large"]);
    assert_refused("m.mat", "# name: Gy\n# type: double_range\n# base, limit, increment\n1 1e15 1\n", &["too large"]);
    let npz = edited(&to_bytes(&sample(), Format::Npz).unwrap(), "Gy.npy", "(4, 2), }        ", "(99999, 99999), }");
    assert_refused("m.npz", npz, &["\"Gy\" is not a whole NumPy array"]);

    let book = to_bytes(&sample(), Format::Xlsx).unwrap();
    let far_cell = r#"<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    assert_same(read("m.xlsx", edited(&book, "sheet1.xml", "</sheetData>", far_cell)), &sample(), "a stray far cell");
}
