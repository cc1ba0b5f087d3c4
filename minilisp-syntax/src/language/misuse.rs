//! Advice on calls that go wrong in the same way with types and without.

pub const STRING_IS_NO_LIST: &str = "a string is no list: `(split \"\" s)` gives its characters";

pub const NEEDLESS_VAL: &str =
    "this needs the reference itself, and not its value: remove the `val`, as in `(:= x 3)`";

pub const CONCAT: &str = "concat";

/// What a function of the prelude takes, if the order of its arguments cannot be what is wrong.
pub fn what_it_takes(function: &str) -> Option<&'static str> {
    Some(match function {
        "append" => {
            "both arguments of `append` must be lists; put one item in a list, `[x]`, and join strings with `(str a b)`"
        }
        CONCAT => {
            "`concat` takes one list of lists; join two lists with `(append a b)`, and strings with `(str a b)`"
        }
        "zip" => "both arguments of `zip` must be lists",
        "min" | "max" | "range" | "gcd" => "both arguments must be numbers",
        _ => return None,
    })
}

/// Whether it joins lists, so that whoever gives it strings wants those joined, and not their characters.
pub fn joins_lists(function: &str) -> bool {
    matches!(function, "append" | CONCAT)
}
