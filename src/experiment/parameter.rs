//! Specs, and the table of parameters through which flags, study files and keywords fill them.

use crate::error::refuse;
use crate::names::Choice;
use crate::runtime::Engine;
use crate::{BareRows, Constant, Error, Norm, Pictures, Proof, Reconstruction, Result, Solver, Verdict};
use std::any::Any;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// A value with named parameters. `spec!` implements it.
pub(crate) trait Spec {
    fn parameters(&mut self) -> Vec<Parameter<'_>>;

    /// Refuses values that the library's methods have let through.
    fn check(&mut self) -> Result<()> {
        self.parameters().iter().try_for_each(Parameter::check)
    }
}

pub(crate) struct Parameter<'a> {
    /// With `_` between its words.
    pub field: &'static str,
    pub help: &'static str,
    /// The group that it is listed under; empty for a command's own.
    pub heading: &'static str,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    pub slot: &'a mut dyn Slot,
    /// Of each value as text.
    pub check: fn(&str) -> Result<()>,
}

impl Parameter<'_> {
    /// As a flag, without the dashes in front.
    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }

    pub fn set(&mut self, words: &[String]) -> Result<()> {
        self.slot.set(words).map_err(|error| self.named_in(error))?;
        self.check()
    }

    /// The field itself, if it has this type: the way in for values that are not text.
    pub fn field<T: Any>(&mut self) -> Option<&mut T> {
        (&mut *self.slot as &mut dyn Any).downcast_mut()
    }

    fn check(&self) -> Result<()> {
        self.slot.words().iter().try_for_each(|word| (self.check)(word)).map_err(|error| self.named_in(error))
    }

    fn named_in(&self, error: Error) -> Error {
        error.within(format!("--{}", self.name()))
    }
}

/// A check that a number lies in a range.
pub(crate) fn within(word: &str, range: RangeInclusive<f64>) -> Result<()> {
    if !word.parse().is_ok_and(|value| range.contains(&value)) {
        let [low, high] = [*range.start(), *range.end()].map(crate::digits::compact);
        refuse!("give a number from {low} to {high}, not {word}");
    }
    Ok(())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arity {
    Switch,
    One,
    Many,
}

/// A field that is read from text and shown as text.
pub(crate) trait Slot: Any {
    fn arity(&self) -> Arity;
    /// The names and definitions of all values, where they are a closed set.
    fn choices(&self) -> Vec<(&'static str, &'static str)>;
    /// A field that takes one value gets the words joined by commas.
    fn set(&mut self, words: &[String]) -> Result<()>;
    fn words(&self) -> Vec<String>;
}

/// One value of a [`Slot`].
pub(crate) trait Word: Sized + 'static {
    const ARITY: Arity = Arity::One;
    /// In a list, a comma ends a value.
    const ENDS_AT_COMMA: bool = true;

    fn read(text: &str) -> Result<Self>;
    fn text(&self) -> String;
    fn choices() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }
}

macro_rules! plain_words {
    ($($type:ty: $expected:literal, $arity:ident;)*) => {$(
        impl Word for $type {
            const ARITY: Arity = Arity::$arity;

            fn read(text: &str) -> Result<Self> {
                text.parse().or_else(|_| refuse!("give {}, not `{}`", $expected, text.escape_debug()))
            }

            fn text(&self) -> String {
                format!("{self}")
            }
        }
    )*};
}

plain_words! {
    bool: "true or false", Switch;
    usize: "a whole number from 0 up", One;
    u64: "a whole number from 0 up", One;
    String: "text", One;
}

impl Word for f64 {
    fn read(text: &str) -> Result<Self> {
        text.parse().or_else(|_| refuse!("give a number, not `{}`", text.escape_debug()))
    }

    fn text(&self) -> String {
        format!("{self:?}").trim_end_matches(".0").into()
    }
}

impl Word for PathBuf {
    fn read(text: &str) -> Result<Self> {
        if text.is_empty() {
            refuse!("the path is empty");
        }
        Ok(text.into())
    }

    fn text(&self) -> String {
        self.display().to_string()
    }
}

/// Lets each of these [`Choice`]s be a parameter.
macro_rules! choice_words {
    ($($type:ty),*) => {$(
        impl Word for $type {
            fn read(text: &str) -> Result<Self> {
                text.parse()
            }

            fn text(&self) -> String {
                self.to_string()
            }

            fn choices() -> Vec<(&'static str, &'static str)> {
                Self::ALL.iter().map(|&(_, name, definition)| (name, definition)).collect()
            }
        }
    )*};
}

choice_words!(BareRows, Constant, Engine, Norm, Pictures, Proof, Reconstruction, Solver, Verdict);

impl<T: Word> Slot for T {
    fn arity(&self) -> Arity {
        T::ARITY
    }

    fn choices(&self) -> Vec<(&'static str, &'static str)> {
        T::choices()
    }

    fn set(&mut self, words: &[String]) -> Result<()> {
        *self = T::read(&words.join(","))?;
        Ok(())
    }

    fn words(&self) -> Vec<String> {
        vec![self.text()]
    }
}

impl<T: Word> Slot for Option<T> {
    fn arity(&self) -> Arity {
        Arity::One
    }

    fn choices(&self) -> Vec<(&'static str, &'static str)> {
        T::choices()
    }

    fn set(&mut self, words: &[String]) -> Result<()> {
        *self = Some(T::read(&words.join(","))?);
        Ok(())
    }

    fn words(&self) -> Vec<String> {
        self.iter().map(T::text).collect()
    }
}

impl<T: Word> Slot for Vec<T> {
    fn arity(&self) -> Arity {
        Arity::Many
    }

    fn choices(&self) -> Vec<(&'static str, &'static str)> {
        T::choices()
    }

    fn set(&mut self, words: &[String]) -> Result<()> {
        let values = words.iter().flat_map(|word| word.split(|c| c == ',' && T::ENDS_AT_COMMA));
        *self = values.map(T::read).collect::<Result<_>>()?;
        Ok(())
    }

    fn words(&self) -> Vec<String> {
        self.iter().map(T::text).collect()
    }
}

/// Defines a [`Spec`]: the struct, its defaults, a method that sets each field, and its parameters.
///
/// A field is `name: Type = default, "PLACEHOLDER", check;` of which only the name and the type are needed.
/// Its comment is its help. `with` names further specs whose parameters it takes too.
macro_rules! spec {
    (
        $(#[$outer:meta])* $visibility:vis struct $type:ident $(under $heading:literal)? {
            $($(#[doc = $help:literal])+ $field:ident: $field_type:ty $(= $default:expr)?
                $(, $placeholder:literal $(, $check:expr)?)?;)*
        } $(with { $($group:ident: $group_type:ty),* })?
    ) => {
        $(#[$outer])*
        #[derive(Debug, Clone, serde::Serialize)]
        #[must_use]
        $visibility struct $type {
            $(pub(crate) $field: $field_type,)*
            $($(#[serde(flatten)] pub(crate) $group: $group_type,)*)?
        }

        impl Default for $type {
            fn default() -> Self {
                Self {
                    $($field: spec!(@first $($default,)? Default::default()),)*
                    $($($group: Default::default(),)*)?
                }
            }
        }

        #[allow(dead_code, reason = "a spec that only the program uses is filled through its parameters")]
        impl $type {
            $($(#[doc = $help])+
            pub fn $field(mut self, value: impl $crate::Argument<$field_type>) -> Self {
                self.$field = value.value();
                self
            })*
        }

        impl $crate::experiment::Spec for $type {
            fn parameters(&mut self) -> Vec<$crate::experiment::Parameter<'_>> {
                let heading = spec!(@first $($heading,)? "");
                let own = vec![$($crate::experiment::Parameter {
                    field: stringify!($field),
                    help: concat!($($help),+).trim_ascii(),
                    heading,
                    placeholder: spec!(@first $($placeholder,)? ""),
                    slot: &mut self.$field,
                    check: spec!(@first $($($check,)?)? |_| Ok(())),
                }),*];
                [own, $($(self.$group.parameters()),*)?].into_iter().flatten().collect()
            }
        }
    };
    (@first $first:expr $(, $rest:expr)*) => { $first };
}

pub(crate) use spec;
