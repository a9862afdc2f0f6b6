//! Files that MATLAB's relatives and NumPy wrote. `scripts/checks/check_interop.py` tries many more.

use std::fs;

use selfopt_files::{LoadOptions, load, load_with};

use crate::support::{Log, assert_mentions, assert_refused, assert_same, fixture, named, zip};

#[test]
fn files_from_other_programs_load() {
    let files: Vec<_> = fs::read_dir(fixture("foreign")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 5);
    for path in files {
        let model = load(&path).map(|model| {
            let mut data = model.data().clone();
            // A full diagonal matrix is kept as it was given.
            (data.wn, data.wd) = (Some(model.errors().into()), Some(model.wd().diag().into()));
            selfopt_loss::Model::new(data).unwrap()
        });
        assert_same(model, &named().group("hot", ["T1", "Té"]).build().unwrap(), &path.to_string_lossy());
    }
}

#[test]
fn what_is_passed_over_is_noted() {
    let log = Log::default();
    load_with(fixture("foreign/octave-text.mat"), &LoadOptions::new().on_note(log.callback())).unwrap();
    assert_mentions(
        &log.lines().concat(),
        &["\"cost\" was passed over", "\"F\" was passed over in favour of Gyd and Jud"],
    );
}

#[test]
fn a_format_that_we_do_not_read_comes_with_the_way_out() {
    let v73 = [b"MATLAB 7.3 MAT-file, Platform: GLNXA64".as_slice(), &[0; 600]].concat();
    assert_refused("m.mat", v73, &["v7.3", "save('new.mat', '-struct', 's', '-v7')"]);
    assert_refused("m.mat", b"\0\0\0\0\x04\0\0\0", &["-v4"]);
    assert_refused("m.npy", b"\x93NUMPY\x01\0", &["numpy.savez"]);
    assert_refused("m.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", &["Save it as .xlsx"]);
    assert_refused("m.ods", zip(&vec![("content.xml".to_owned(), Vec::new())]), &["saved as .xlsx"]);
}
