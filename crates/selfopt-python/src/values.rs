//! Python objects as the loose values of a model file, and JSON as Python objects.

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use selfopt::internal::files::{Numbers, Value};
use serde_json::Value as Json;

type Labels = Option<Vec<String>>;

#[derive(FromPyObject)]
enum Array<'py> {
    Matrix(PyReadonlyArray2<'py, f64>),
    Vector(PyReadonlyArray1<'py, f64>),
}

/// Takes what `selfopt._values.plain` makes: a float, a name, a list, a dict, an array with the
/// labels of its rows and columns, or the exception that says why the value is of no use.
pub fn loose(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    if let Ok(table) = object.cast::<PyDict>() {
        return entries(table).map(Value::Map);
    }
    if let Ok(list) = object.cast::<PyList>() {
        return list.iter().map(|item| loose(&item)).collect::<PyResult<_>>().map(Value::List);
    }
    if object.is_instance_of::<PyTuple>() {
        let (array, rows, columns): (Array<'_>, Labels, Labels) = object.extract()?;
        let numbers = match array {
            Array::Matrix(matrix) => Numbers::matrix(matrix.as_array().to_owned()),
            Array::Vector(vector) => Numbers::vector(vector.as_array().to_owned()),
        };
        return Ok(numbers.row_labels(rows).column_labels(columns).into());
    }
    if object.is_instance_of::<pyo3::exceptions::PyException>() {
        return Ok(Value::Unusable(object.to_string()));
    }
    if object.is_instance_of::<pyo3::types::PyString>() {
        return object.extract().map(Value::Text);
    }
    Ok(Numbers::scalar(object.extract()?).into())
}

pub fn entries(table: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Value)>> {
    table.iter().map(|(key, value)| Ok((key.extract()?, loose(&value)?))).collect()
}

pub fn from_json<'py>(py: Python<'py>, json: &Json) -> PyResult<Bound<'py, PyAny>> {
    match json {
        Json::Null => Ok(py.None().into_bound(py)),
        Json::Bool(flag) => flag.into_bound_py_any(py),
        Json::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Json::String(text) => text.into_bound_py_any(py),
        Json::Array(items) => {
            items.iter().map(|item| from_json(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Json::Object(fields) => {
            let table = PyDict::new(py);
            fields.iter().try_for_each(|(key, field)| table.set_item(key, from_json(py, field)?))?;
            Ok(table.into_any())
        }
    }
}
