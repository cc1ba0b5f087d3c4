//! The built-in functions. The checker, the evaluators, the suggestions and the manual all read
//! this one table. To add a function, add its row here and its Rust function, which the row
//! names, in `minilisp-core/src/library`.
//!
//! In a type, `Num` is an integer or a float, and `Option a` is `:None` or `(:Some a)`.

/// Passes the table to a macro. A row is the variant, the Rust function with its parameters, the
/// name, the type and the help.
#[macro_export]
#[rustfmt::skip]
macro_rules! library {
    ($reader:ident) => { $reader! {
        "The order of data" {
            Compare order::compare(a b) "compare" "a -> a -> Int" "`-1`, `0` or `1`, as `a` is before, equal to or after `b`"
            Equal order::equal(a b) "equal?" "a -> a -> Bool" "whether `a` and `b` are the same data"
            Sort order::sort(l) "sort" "[a] -> [a]" "the items in order; equal ones keep theirs"
        }
        "Numbers" {
            Float numbers::float(n) "float" "Num -> Float" "the nearest float"
            Floor numbers::floor(x) "floor" "Num -> Int" "the integer at or below `x`"
            Ceil numbers::ceil(x) "ceil" "Num -> Int" "the integer at or above `x`"
            Round numbers::round(x) "round" "Num -> Int" "the nearest integer; halves round away from zero"
            Exp numbers::exp(x) "exp" "Num -> Float" "e to the power of `x`"
            Ln numbers::ln(x) "ln" "Num -> Float" "the natural logarithm"
            Sin numbers::sin(x) "sin" "Num -> Float" "the sine of `x` radians"
            Cos numbers::cos(x) "cos" "Num -> Float" "the cosine of `x` radians"
            Fixed numbers::fixed(digits x) "fixed" "Int -> Num -> Str" "`x` with so many decimals, from 0 to 100"
        }
        "Strings" {
            Str strings::str(a) "str" "a -> Str" "a string as it is, anything else as it prints; `(str a b ...)` joins several"
            StringLength strings::length(s) "string-length" "Str -> Int" "the number of characters"
            Substring strings::substring(from to s) "substring" "Int -> Int -> Str -> Str" "the characters from `from` up to but not including `to`, both clamped to the string"
            Split strings::split(separator s) "split" "Str -> Str -> [Str]" "the pieces between the separators; single characters if the separator is empty"
            Join strings::join(separator l) "join" "Str -> [Str] -> Str" "the strings with the separator between them"
            Contains strings::contains(part s) "contains?" "Str -> Str -> Bool" "whether `part` is somewhere in `s`"
            StartsWith strings::starts_with(part s) "starts-with?" "Str -> Str -> Bool" "whether `s` starts with `part`"
            EndsWith strings::ends_with(part s) "ends-with?" "Str -> Str -> Bool" "whether `s` ends with `part`"
            Replace strings::replace(old new s) "replace" "Str -> Str -> Str -> Str" "`s` with every `old` replaced; `s` itself if `old` is empty"
            Trim strings::trim(s) "trim" "Str -> Str" "`s` without white space at its ends"
            Upper strings::upper(s) "upper" "Str -> Str" "`s` in capital letters"
            Lower strings::lower(s) "lower" "Str -> Str" "`s` in small letters"
            ParseInt numbers::parse_int(s) "parse-int" "Str -> Option Int" "the integer, if all of `s` is an optional sign and digits"
            ParseFloat numbers::parse_float(s) "parse-float" "Str -> Option Float" "as `parse-int`, and also `.digits` and an exponent, if the float is finite"
        }
        "Dictionaries" {
            Dict dictionaries::dict(pairs) "dict" "[(k, v)] -> Dict k v" "a dictionary from a list of `(key, value)`; the last of equal keys wins"
            Get dictionaries::get(key d) "get" "k -> Dict k v -> Option v" "`(:Some value)`, or `:None`"
            Put dictionaries::put(key value d) "put" "k -> v -> Dict k v -> Dict k v" "a new dictionary that has `value` for `key`"
            Remove dictionaries::remove(key d) "remove" "k -> Dict k v -> Dict k v" "a new dictionary without `key`"
            Entries dictionaries::entries(d) "entries" "Dict k v -> [(k, v)]" "the `(key, value)` pairs, in the order of their keys"
            Size dictionaries::size(d) "size" "Dict k v -> Int" "the number of keys"
        }
        "Only for the prelude" {
            NoItem lists::no_item(position length) "no-item" "Num -> Num -> a" "ends in Empty-List, for `nth`"
        }
    } };
}

pub struct Row {
    pub function: Function,
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub ty: &'static str,
    pub help: &'static str,
    pub topic: &'static str,
}

macro_rules! rows {
    ($($topic:literal { $($variant:ident $_module:ident::$_rust:ident($($parameter:ident)*) $name:literal $ty:literal $help:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($($variant,)*)* }

        pub const LIBRARY: &[Row] = &[$($(Row {
            function: Function::$variant,
            name: $name,
            parameters: &[$(stringify!($parameter)),*],
            ty: $ty,
            help: $help,
            topic: $topic,
        },)*)*];
    };
}

library!(rows);

impl Function {
    pub const MAX_PARAMETERS: usize = 3;

    #[inline]
    pub fn row(self) -> &'static Row {
        &LIBRARY[self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        public_rows().find(|row| row.name == name).map(|row| row.function)
    }

    /// As [`Self::named`], among the functions that no program can name.
    pub fn for_prelude(name: &str) -> Option<Self> {
        LIBRARY.iter().find(|row| !row.is_public() && row.name == name).map(|row| row.function)
    }
}

/// The functions that programs can name.
pub fn public_rows() -> impl Iterator<Item = &'static Row> {
    LIBRARY.iter().filter(|row| row.is_public())
}

impl Row {
    fn is_public(&self) -> bool {
        self.topic != "Only for the prelude"
    }

    /// `(substring from to s)`.
    pub fn shape(&self) -> String {
        format!("({} {})", self.name, self.parameters.join(" "))
    }
}

/// For a list that is given to `contains?`.
pub const MEMBER_ADVICE: &str =
    "`contains?` looks in a string; to look in a list, write `(member? x l)`";
