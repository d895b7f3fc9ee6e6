//! A failing run, in the source's names.

use std::fmt;

use itertools::Itertools;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Location;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The entry point that the run starts in.
    pub function: String,
    /// The inputs that the failure depends on: `n`, `a[3]`.
    pub inputs: Bindings,
    /// The last step is the failure.
    pub steps: Vec<Step>,
    /// A C program that fails in the same way, if it was asked for and one can be written. It
    /// compiles in any folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
}

/// A statement, or a run of iterations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    /// The scalars that matter, after the step.
    pub values: Bindings,
    /// The arrays that matter, after the step.
    pub arrays: Vec<ArrayRow>,
}

/// An array, or one row of an array of several dimensions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ArrayRow {
    /// `a`, `grid[3]`, `items[].key`.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<i64>,
    /// By rising index. A long array has gaps.
    pub cells: Vec<Cell>,
    /// The variables that index it, with the index that each points at.
    pub counters: Bindings,
    /// The indices that the failure is about. They may lie outside the array.
    pub failing: Vec<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub index: i64,
    /// There is none for a cell whose value does not matter, or that lies outside the array.
    pub value: Option<Value>,
    /// Whether this step wrote it.
    pub written: bool,
}

/// A number, or text for a pointer and for a number that JavaScript would round.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Number(i64),
    Text(String),
}

impl From<i128> for Value {
    fn from(number: i128) -> Value {
        if number.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            Value::Number(number as i64)
        } else {
            Value::Text(number.to_string())
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(out),
            Value::Text(text) => text.fmt(out),
        }
    }
}

/// Names and their values: an object in JSON, and `n = 2, a[0] = 1` as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bindings(pub Vec<(String, Value)>);

impl Bindings {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Bindings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().map(|(name, value)| format!("{name} = {value}")).format(", ").fmt(out)
    }
}

impl Serialize for Bindings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl<'de> Deserialize<'de> for Bindings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Bindings, D::Error> {
        deserializer.deserialize_map(InOrder)
    }
}

struct InOrder;

impl<'de> Visitor<'de> for InOrder {
    type Value = Bindings;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("names and their values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Bindings, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).try_collect().map(Bindings)
    }
}
