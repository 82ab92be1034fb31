//! Choices that users name by words.

/// Lets an enum be shown as a word and read from one, in any letter case and with `_` for `-`.
/// Another word is an error that lists these.
#[macro_export]
macro_rules! spelled {
    ($name:ident, $what:literal, $($variant:ident = $word:literal),*) => {
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                match word.to_ascii_lowercase().replace('_', "-").as_str() {
                    $($word => Ok(Self::$variant),)*
                    _ => Err($crate::Error::unknown($what, word, [$($word),*])),
                }
            }
        }
    };
}
