//! JSON that is read one level at a time, so that numbers keep their digits and values their places.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::kernel::{Error, Result};
use crate::{Limits, Source};

pub(super) fn recognises(text: &str) -> bool {
    text.trim_start().starts_with(['{', '['])
}

/// A well-formed value, as a part of its source.
#[derive(Clone, Copy)]
pub(super) struct Json<'a>(&'a str);

impl<'a> Json<'a> {
    pub fn parse(source: &'a Source, limits: &Limits) -> Result<Self> {
        if source.text.matches(',').count() as u64 > limits.size {
            return Err(Error::limit("size", limits.size, "JSON values").at(&source.name));
        }
        let whole = serde_json::from_str::<&RawValue>(&source.text).map_err(|cause| {
            Error::input(format!("{}:{}: this is not JSON: {cause}", source.name, cause.line()))
        })?;
        Ok(Self(whole.get()))
    }

    /// Where the value starts in the source that it was read from.
    pub fn at(self, source: &Source) -> usize {
        self.0.as_ptr().addr() - source.text.as_ptr().addr()
    }

    pub fn object(self) -> Option<BTreeMap<String, Self>> {
        let entries: BTreeMap<String, &RawValue> = serde_json::from_str(self.0).ok()?;
        Some(entries.into_iter().map(|(key, value)| (key, Self(value.get()))).collect())
    }

    pub fn array(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.0).ok()?;
        Some(items.into_iter().map(|item| Self(item.get())).collect())
    }

    pub fn is_string(self) -> bool {
        self.0.starts_with('"')
    }

    /// A string's contents, nothing for `null`, and otherwise the value without white space.
    pub fn text(self) -> String {
        match self.0 {
            "null" => String::new(),
            raw if self.is_string() => serde_json::from_str(raw).unwrap_or_else(|_| raw.into()),
            raw => raw.split_whitespace().collect(),
        }
    }
}
