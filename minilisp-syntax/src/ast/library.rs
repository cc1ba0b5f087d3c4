//! The built-in functions. The checker, the evaluators, the suggestions and the manual all read
//! this one table. To add a function, add its row here and its Rust function, which the row
//! names, in `minilisp-core/src/library`.
//!
//! In a type, `Num` is an integer or a float, each `Num a` is the same one of those, and
//! `Option a` is `:None` or `(:Some a)`.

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
            Ln numbers::ln(x) "ln" "Num -> Float" "the natural logarithm, also of an integer that is too large for a float"
            Sin numbers::sin(x) "sin" "Num -> Float" "the sine of `x` radians"
            Cos numbers::cos(x) "cos" "Num -> Float" "the cosine of `x` radians"
            Tan numbers::tan(x) "tan" "Num -> Float" "the tangent of `x` radians"
            Atan2 numbers::atan2(y x) "atan2" "Num a -> Num a -> Float" "the angle of the point (x, y), in radians from -π to π"
            Fixed numbers::fixed(digits x) "fixed" "Int -> Num -> Str" "`x` with so many decimals, from 0 to 100"
        }
        "Bits" {
            BitAnd bits::and(a b) "bit-and" "Int -> Int -> Int" "the bits that both have, in two's complement of any width"
            BitOr bits::or(a b) "bit-or" "Int -> Int -> Int" "the bits that either has"
            BitXor bits::xor(a b) "bit-xor" "Int -> Int -> Int" "the bits that just one has"
            ShiftLeft bits::shift_left(bits n) "shift-left" "Int -> Int -> Int" "`n` times 2 to the power of `bits`"
            ShiftRight bits::shift_right(bits n) "shift-right" "Int -> Int -> Int" "`n` over 2 to the power of `bits`, rounded down"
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
            Upper case::upper(s) "upper" "Str -> Str" "`s` in capital letters"
            Lower case::lower(s) "lower" "Str -> Str" "`s` in small letters"
            IndexOf strings::index_of(part s) "index-of" "Str -> Str -> Option Int" "the position of the first `part` in `s`"
            IsDigits characters::is_digits(s) "digits?" "Str -> Bool" "whether `s` is not empty, and all `0` to `9`"
            IsLetters characters::is_letters(s) "letters?" "Str -> Bool" "whether `s` is not empty, and all letters of any alphabet, with their combining marks"
            CodePoints characters::code_points(s) "code-points" "Str -> [Int]" "the Unicode number of each character"
            FromCodePoints characters::from_code_points(l) "from-code-points" "[Int] -> Str" "the characters with these numbers"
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
        "Arrays" {
            Array arrays::array(l) "array" "[a] -> Array a" "a new array of the items of `l`"
            MakeArray arrays::make(n x) "make-array" "Int -> a -> Array a" "a new array of `n` times `x`"
            ArrayLength arrays::length(a) "array-length" "Array a -> Int" "the number of items"
            ArrayItems arrays::items(a) "array-items" "Array a -> [a]" "the items now, as a list"
            ArrayGet arrays::get(i a) "array-get" "Int -> Array a -> a" "the item at position `i`, from 0"
            ArraySet arrays::set(i x a) "array-set" "Int -> a -> Array a -> ()" "puts `x` at position `i`"
            ArrayPush arrays::push(x a) "array-push" "a -> Array a -> ()" "adds `x` at the end"
            ArrayPop arrays::pop(a) "array-pop" "Array a -> Option a" "the last item, taken off"
        }
        "Kinds of value" {
            IsNumber kinds::is_number(v) "number?" "a -> Bool" "whether `v` is an integer or a float"
            IsString kinds::is_string(v) "string?" "a -> Bool" "whether `v` is a string"
            IsBoolean kinds::is_boolean(v) "boolean?" "a -> Bool" "whether `v` is `#t` or `#f`"
            IsDict kinds::is_dict(v) "dict?" "a -> Bool" "whether `v` is a dictionary"
        }
        "Only for the prelude" {
            StartList lists::start(unit) "start-list" "() -> [a]" "a new pair, whose tail is to be a list in the making"
            Link lists::link(last item) "link" "[a] -> a -> [a]" "adds `item` after the last pair of a list in the making, and gives the new pair"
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
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

    /// Whether its type allows any argument, though a function is surely a mistake.
    pub fn takes_only_data(self) -> bool {
        matches!(self, Self::Str | Self::Equal | Self::Compare)
    }

    pub fn is_effect(self) -> bool {
        self.row().topic == "Arrays"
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
