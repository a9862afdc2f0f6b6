//! The forced-circulation evaporator, as printed by Kariwala, Cao and Janardhanan (2008).

use ndarray::array;
use selfopt_loss::ModelData;

fn names(names: &str) -> Vec<String> {
    names.split(' ').map(String::from).collect()
}

pub(crate) fn printed() -> ModelData {
    let mut data = ModelData::default();
    data.inputs = Some(names("F200 F1"));
    data.disturbances = Some(names("X1 T1 T200"));
    data.measurements = Some(names("P2 T2 T3 F2 F100 T201 F3 F5 F200 F1"));
    data.gy = Some(array![
        [-0.093, 11.678],
        [-0.052, 6.559],
        [-0.047, 5.921],
        [0.0, 0.141],
        [-0.001, 1.115],
        [-0.094, 2.17],
        [-0.032, 6.594],
        [0.0, 0.859],
        [1.0, 0.0],
        [0.0, 1.0],
    ]);
    data.gyd = Some(array![
        [-3.626, 0.0, 1.972],
        [-2.036, 0.0, 1.108],
        [-1.838, 0.0, 1.0],
        [0.267, 0.0, 0.0],
        [-0.317, -0.018, 0.02],
        [-0.674, 0.0, 1.0],
        [-2.253, -0.066, 0.673],
        [-0.267, 0.0, 0.0],
        [0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0],
    ]);
    data.juu = Some(array![[0.006, -0.133], [-0.133, 16.737]]);
    data.jud = Some(array![[0.023, 0.0, -0.001], [-158.373, -1.161, 1.484]]);
    data.wd = Some(array![0.25, 8.0, 5.0].into());
    data.wn = Some(array![1.285, 1.0, 1.0, 0.027, 0.189, 1.0, 0.494, 0.163, 4.355, 0.189].into());
    data.nominal_y = Some(array![51.412, 88.4, 81.066, 1.334, 9.434, 45.55, 24.721, 8.135, 217.738, 9.469]);
    data.nominal_d = Some(array![5.0, 40.0, 25.0]);
    data.groups = [("pressure", "P2"), ("temperature", "T2 T3 T201"), ("flow", "F2 F100 F3 F5 F200 F1")]
        .map(|(group, members)| (group.to_owned(), names(members)))
        .into();
    data
}
