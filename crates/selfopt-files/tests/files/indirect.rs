//! The keys of indirect control, and units.

use ndarray::array;
use selfopt_loss::{Model, ModelBuilder};

use crate::round_trips::assert_survives;
use crate::support::read;

const PLAIN: &str = "measurements = ['T', 'F']\nGy = [1, 2]\nGyd = [3, 5]\nWd = 1\nWn = 0.1\n";

fn two_inputs() -> ModelBuilder {
    Model::builder().gy(array![[1.0, 0.0], [2.0, 1.0], [0.5, 3.0]]).gyd(array![[1.0], [4.0], [2.0]]).wd(2.0).wn(0.1)
}

#[test]
fn primary_variables_and_units_survive_every_format() {
    let square = two_inputs().gz(array![[1.0, 2.0], [3.0, 5.0]]).gzd(array![[0.5], [0.25]]);
    let tall = two_inputs().gz(array![[1.0, 2.0], [3.0, 5.0], [0.0, 1.0]]).gzd(array![[0.5], [0.25], [1.0]]);
    let units = [("y1", "°C"), ("y2", "%"), ("y3", "1"), ("u2", "kg/h, wet"), ("top", "-"), ("cost", "$/h")];
    let labelled = units.iter().fold(square.primary_variables(["top", "bottom"]), |it, unit| it.unit(unit.0, unit.1));
    assert_survives(&labelled.build().unwrap(), "names and units");
    assert_survives(&tall.primary_variables(["z1", "z2", "z3"]).build().unwrap(), "more of them than inputs");
}

#[test]
fn vectors_lie_either_way_and_rows_are_matched_by_name() {
    let text = format!("{PLAIN}Gz = {{ top = 1, bottom = 2 }}\nGzd = {{ bottom = 7, top = 3 }}");
    let model = read("model.toml", text.as_bytes()).unwrap();
    assert_eq!((model.primary_variables().join(" "), model.juu().unwrap()[[0, 0]]), ("top bottom".into(), 5.0));
    assert_eq!(model.data().gzd, Some(array![[3.0], [7.0]]));
    let sheet = "Gy\n1\n2\n\nGyd\n3\n5\n\nGz\n1\n2\n\nGzd\n3\n7\n\nWd\n1\n\nWn\n0.1\n";
    assert_eq!(read("model.csv", sheet.as_bytes()).unwrap().f(), model.f());
}

#[test]
fn beside_juu_they_are_refused_if_written_and_passed_over_if_left_on_a_sheet() {
    let error = read("model.toml", format!("{PLAIN}Juu = 1\nJud = 1\nGz = 2\nGzd = 1").as_bytes()).unwrap_err();
    assert!(error.to_string().contains("has Juu too"), "{error}");
    let sheet = "[Gy]\n1\n2\n[Gyd]\n3\n5\n[Gz]\n2\n[Gzd]\n3\n[Juu]\n1\n[Jud]\n1\n[Wd]\n1\n[Wn]\n0.1\n";
    assert_eq!(read("model.csv", sheet.as_bytes()).unwrap().juu().unwrap(), array![[1.0]]);
}

#[test]
fn units_are_read_if_they_can_be_and_are_never_an_error() {
    for (units, expected) in [
        ("{ F = 'kg/h', other = 'm', T = 3 }", Some("kg/h")),
        ("['K', 'kg/h']", Some("kg/h")),
        ("[['F', 'kg/h'], ['F', 'again']]", Some("kg/h")),
        ("{ measurements = ['K', 'kg/h'], inputs = 'none' }", Some("kg/h")),
        ("['K', 'kg/h', 'one too many']", None),
        ("'SI'", None),
        ("[1, 2]", None),
        ("true", None),
        ("{ F = { deep = [[]] } }", None),
    ] {
        let model = read("model.toml", format!("{PLAIN}Juu = 1\nJud = 1\nunits = {units}").as_bytes()).unwrap();
        assert_eq!(model.unit("F"), expected, "{units}");
    }
}
