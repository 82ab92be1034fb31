//! From a case file's text to what it says, with errors that give the line.

use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ops::Deref;
use std::str::FromStr;

use serde::de::{self, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::spec::CaseSpec;
use crate::{Error, Result};

pub(super) fn parse(text: &str) -> Result<CaseSpec> {
    toml::from_str(text).map_err(|error| {
        let start = error.span().map_or(0, |span| span.start);
        let number =
            text.as_bytes()[..start.min(text.len())].iter().filter(|&&byte| byte == b'\n').count();
        let line = text.lines().nth(number).unwrap_or_default().trim();
        let explained = unknown_key(error.message())
            .unwrap_or_else(|| Error::invalid(error.message().trim_end()));
        let explained = explained.within(format_args!("line {}", number + 1));
        let shown: String = line.chars().filter(|c| !c.is_control()).take(100).collect();
        match likely_slip(line) {
            Some(advice) => explained.hint(shown).hint(advice),
            None => explained.hint(shown),
        }
    })
}

/// Rewords serde's complaint about a key, which lists the valid ones between backticks.
fn unknown_key(message: &str) -> Option<Error> {
    let (key, valid) = message.strip_prefix("unknown field `")?.rsplit_once("`, expected")?;
    let valid = valid.split('`').skip(1).step_by(2);
    let typed = key.to_lowercase().replace('_', "-");
    let nearest = valid.max_by(|a, b| {
        strsim::jaro_winkler(&typed, a).total_cmp(&strsim::jaro_winkler(&typed, b))
    })?;
    Some(Error::invalid(format!("unknown key {key:?}: did you mean {nearest:?}?")))
}

/// What people type from habit that TOML does not take.
fn likely_slip(line: &str) -> Option<&'static str> {
    let value = line.split_once('=')?.1.trim();
    let has = |middle: &[u8]| {
        value.as_bytes().windows(3).any(|three| {
            three[0].is_ascii_digit()
                && middle.contains(&three[1])
                && !three[2].is_ascii_whitespace()
        })
    };
    if value.contains(['“', '”', '‘', '’']) {
        Some("use plain quotation marks")
    } else if value.starts_with('"') {
        value
            .contains('\\')
            .then_some("write a path with forward slashes, or between single quotes")
    } else if has(b"dD") {
        Some("write an exponent with e, as in 1.5e-3")
    } else {
        (has(b",") && !value.contains(['[', '{'])).then_some("write a number with a decimal point")
    }
}

/// Defines an enum of choices that a case names by words.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident, $what:literal { $($variant:ident = $word:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($variant,)* }

        faying_cluster::spelled!($name, $what, $($variant = $word),*);
    };
}

pub(super) use words;

/// A value that is written as a word, in any letter case.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<T>(pub T);

impl<T: Copy + Default> Word<T> {
    pub fn or_default(word: &Option<Self>) -> T {
        word.as_ref().map(|word| word.0).unwrap_or_default()
    }
}

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Word<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(de::Error::custom)
    }
}

/// A list, which needs no brackets if it has one item.
#[derive(Clone, Debug)]
pub(crate) struct OneOrMany<T>(pub Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for OneOrMany<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Items(PhantomData)).map(Self)
    }
}

struct Items<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("one item, or a list in brackets")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
        Ok(vec![T::deserialize(text.into_deserializer())?])
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Vec<T>, E> {
        Ok(vec![T::deserialize(number.into_deserializer())?])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
    }
}
