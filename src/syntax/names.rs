//! What the items of a file define.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::ast::{Definition, Expr, Term};
use super::scalar::{List, Scalar};
use super::theorem::TheoremItem;
use crate::kernel::{Program, Rational};

/// Programs by name, as `let` binds them.
pub type Definitions = BTreeMap<String, Program>;

/// What `const` binds.
#[derive(Clone)]
pub(super) enum Constant {
    Value(Scalar),
    Function(Arc<Definition<Term>>),
}

/// All that is in scope: programs, definitions with parameters, constants and declared fields.
#[derive(Clone, Default)]
pub struct Names {
    /// The programs without parameters. One of them hides a definition with parameters.
    pub(crate) definitions: Definitions,
    pub(super) templates: BTreeMap<String, Arc<Definition<Expr>>>,
    pub(super) constants: BTreeMap<String, Constant>,
    /// The range of each declared field.
    pub(super) fields: BTreeMap<String, Arc<List>>,
    pub(super) theorems: Vec<Arc<TheoremItem>>,
}

impl Names {
    /// The programs without parameters.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// The same names, with `definitions` on top.
    pub fn with_definitions(&self, definitions: &Definitions) -> Self {
        let mut names = self.clone();
        names.definitions.extend(definitions.iter().map(|(name, p)| (name.clone(), p.clone())));
        names
    }

    /// The constant with this name, if it is a number.
    pub fn number(&self, name: &str) -> Option<Rational> {
        match self.constants.get(name)? {
            Constant::Value(value) => value.rational(),
            Constant::Function(_) => None,
        }
    }

    /// The names of the constants.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.constants.keys().map(String::as_str)
    }

    /// The names of the programs, with and without parameters.
    pub fn programs(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().chain(self.templates.keys()).map(String::as_str)
    }

    pub(super) fn len(&self) -> usize {
        self.definitions.len() + self.templates.len() + self.constants.len() + self.fields.len()
    }

    /// Puts `other` on top.
    pub(super) fn extend(&mut self, other: Self) {
        other.templates.keys().for_each(|name| drop(self.definitions.remove(name)));
        self.definitions.extend(other.definitions);
        self.templates.extend(other.templates);
        self.constants.extend(other.constants);
        self.fields.extend(other.fields);
    }
}

impl fmt::Debug for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.programs().chain(self.constants())).finish()
    }
}
