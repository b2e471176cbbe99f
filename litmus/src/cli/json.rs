//! Reads and writes the objects of `--json`.
//!
//! serde, with its derive macros, would add sixteen seconds to the first build of a checker.

use jzon::JsonValue;

/// A type that has a form in JSON. An error says what was expected.
pub(super) trait Json: Sized {
    fn to_json(&self) -> JsonValue;

    fn from_json(value: &JsonValue) -> Result<Self, String>;
}

macro_rules! scalar {
    ($($type:ty: $read:expr, $expected:literal;)*) => {$(
        impl Json for $type {
            fn to_json(&self) -> JsonValue {
                self.clone().into()
            }

            fn from_json(value: &JsonValue) -> Result<Self, String> {
                $read(value).map(Into::into).ok_or_else(|| $expected.to_owned())
            }
        }
    )*};
}

scalar! {
    bool: JsonValue::as_bool, "expected true or false";
    u64: JsonValue::as_u64, "expected a whole number";
    usize: JsonValue::as_usize, "expected a whole number";
    f64: JsonValue::as_f64, "expected a number";
    String: JsonValue::as_str, "expected a string";
}

impl<T: Json> Json for Option<T> {
    fn to_json(&self) -> JsonValue {
        self.as_ref().map_or(JsonValue::Null, T::to_json)
    }

    fn from_json(value: &JsonValue) -> Result<Self, String> {
        (!value.is_null()).then(|| T::from_json(value)).transpose()
    }
}

impl<T: Json> Json for Vec<T> {
    fn to_json(&self) -> JsonValue {
        JsonValue::Array(self.iter().map(T::to_json).collect())
    }

    fn from_json(value: &JsonValue) -> Result<Self, String> {
        match value {
            JsonValue::Array(items) => items.iter().map(T::from_json).collect(),
            _ => Err("expected a list".to_owned()),
        }
    }
}

impl Json for (String, String) {
    fn to_json(&self) -> JsonValue {
        JsonValue::Array(vec![self.0.to_json(), self.1.to_json()])
    }

    fn from_json(value: &JsonValue) -> Result<Self, String> {
        let pair = <[String; 2]>::try_from(Vec::from_json(value)?);
        Ok(pair.map_err(|_| "expected two strings")?.into())
    }
}

/// Adds a field to an object.
pub(super) fn put(object: &mut JsonValue, key: &str, value: JsonValue) {
    object[key] = value;
}

/// As [`put`], unless the value is null or an empty list.
pub(super) fn put_if_any(object: &mut JsonValue, key: &str, value: JsonValue) {
    if !(value.is_null() || value.is_array() && value.is_empty()) {
        put(object, key, value);
    }
}

/// A field of an object. One that is absent reads as null.
pub(super) fn get<T: Json>(object: &JsonValue, key: &str) -> Result<T, String> {
    T::from_json(&object[key]).map_err(|error| format!("`{key}`: {error}"))
}

/// As [`get`], with a default for a field that is absent.
pub(super) fn get_if_any<T: Json + Default>(object: &JsonValue, key: &str) -> Result<T, String> {
    get(object, key).map(Option::unwrap_or_default)
}

/// Makes a struct an object with the fields' own names. One after a `;` is left out when empty.
macro_rules! object {
    ($type:ty { $($field:ident),* $(; $optional:ident)? }) => {
        const _: () = {
            use $crate::cli::json::{self, Json};

            impl Json for $type {
                fn to_json(&self) -> jzon::JsonValue {
                    let mut object = jzon::JsonValue::new_object();
                    $(json::put(&mut object, stringify!($field), self.$field.to_json());)*
                    $(json::put_if_any(&mut object, stringify!($optional), self.$optional.to_json());)?
                    object
                }

                fn from_json(object: &jzon::JsonValue) -> Result<Self, String> {
                    Ok(Self {
                        $($field: json::get(object, stringify!($field))?,)*
                        $($optional: json::get_if_any(object, stringify!($optional))?,)?
                    })
                }
            }
        };
    };
}
pub(super) use object;
