//! Percentages, a slightly asymmetric `Juu`, and numbers that serve as labels.

use ndarray::array;
use selfopt_files::{Format, to_bytes};

use crate::support::{assert_refused, assert_same, bare, named, read};

const GAINS: &str = "[Gy]\n1\n2\n[F]\n1\n3\n[Juu]\n2\n[Wd]\n1\n";

#[test]
fn a_percentage_is_a_share_of_the_nominal_value_in_every_format() {
    let toml = "Gy = [[1], [2]]\nF = [[1], [3]]\nJuu = 2\nWd = \"10%\"\nWn = [\"2%\", 0.5]\n";
    let json = r#"{"Gy": [1, 2], "F": [1, 3], "Juu": 2, "Wd": "10 %", "Wn": ["2%", 0.5]"#;
    let csv = GAINS.replace("[Wd]\n1", "[Wd]\n10%") + "[Wn]\n2%\n0.5\n";
    for (name, without, with) in [
        ("m.toml", toml.to_owned(), format!("{toml}nominal_y = [-50, 8]\nnominal_d = [30]")),
        ("m.json", format!("{json}}}"), format!(r#"{json}, "nominal_y": [-50, 8], "nominal_d": 30}}"#)),
        ("m.csv", csv.clone(), format!("{csv}[nominal_y]\n-50\n8\n[nominal_d]\n30\n")),
    ] {
        let model = read(name, with).unwrap();
        assert_eq!((model.errors(), model.wd()[[0, 0]]), (array![1.0, 0.5], 3.0), "{name}");
        assert_refused(name, without, &["Wd", "percentages", "nominal_d"]);
    }
}

#[test]
fn a_heading_may_say_that_sizes_are_percentages() {
    let with = |heading: &str| format!("{GAINS}[Wn]\nsensor,{heading}\na,2\nb,25\n[nominal_y]\n50\n8\n");
    for heading in ["Wn (%)", "error [%]", "Accuracy % of reading", "error_pct"] {
        assert_eq!(read("m.csv", with(heading)).unwrap().errors(), array![1.0, 2.0], "{heading}");
    }
    assert_eq!(read("m.csv", with("error (mol%)")).unwrap().errors(), array![2.0, 25.0]);
    assert_refused("m.csv", with("error (% of span)"), &["Wn", "range that the model lacks"]);
    assert_refused("m.csv", with("Wn (%)").replace("\n50\n", "\n0\n"), &["\"a\" is a percentage", "nominal_y is 0"]);
}

#[test]
fn only_a_slight_asymmetry_is_mended() {
    let with =
        |entry: f64| format!("Gy = [[1, 0], [0, 1]]\nF = [[1], [3]]\nWd = 1\nWn = 1\nJuu = [[400, {entry}], [1, 1]]");
    assert_eq!(read("m.toml", with(1.125)).unwrap().juu().unwrap(), array![[400.0, 1.0625], [1.0625, 1.0]]);
    assert_refused("m.toml", with(1.25), &["Juu", "1.25", "symmetric"]);
}

#[test]
fn numbered_labels_are_matched_wherever_they_start() {
    for [first, second] in [[0, 0], [1, 1], [0, 1], [1, 0], [7, 7]] {
        let (a, b, c) = (first, first + 1, first + 2);
        let gains = format!("[Gy]\n,u\n{a},1\n{b},2\n{c},4\n[F]\n,d\n{a},1\n{b},3\n{c},5\n[Juu]\n2\n[Wd]\n1\n");
        let errors = format!("[Wn]\n,Wn\n{},0.3\n{},0.1\n{},0.2\n", second + 2, second, second + 1);
        assert_eq!(read("m.csv", gains + &errors).unwrap().errors(), array![0.1, 0.2, 0.3], "{first}, {second}");
    }
}

#[test]
fn names_that_look_like_a_layout_read_back_from_every_format() {
    let sensors = [["0", "1", "2", "3"], ["3", "1", "4", "2"], ["Gy", "Wn", "Total", "stage"], ["K", "%", "kg/h", "-"]];
    let inputs = [["0", "1"], ["2", "1"], ["V1", "V2"], ["No.", "unit"], ["Gy1", "Gy2"]];
    for (sensors, inputs) in sensors.iter().flat_map(|sensors| inputs.map(|inputs| (sensors, inputs))) {
        let model = named().measurements(*sensors).inputs(inputs).disturbances(["0", "nominal", "error (%)"]);
        let model = model.wd(bare().build().unwrap().wd().dot(&array![[1., 0., 0.], [2., 1., 0.], [0., 3., 1.]]));
        let model = model.group("1", [sensors[1], sensors[2]]).measured_disturbance("nominal", 0.5).build().unwrap();
        for &format in Format::ALL {
            let found = read(&format!("m.{format}"), to_bytes(&model, format).unwrap());
            assert_same(found, &model, &format!("{format}: {sensors:?}, {inputs:?}"));
        }
    }
}
