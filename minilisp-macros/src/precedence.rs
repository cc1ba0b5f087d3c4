//! Keeps the precedence of what `macro_rules!` forwards into Rust code.
//!
//! An `$e:expr` arrives as a group without delimiters, which rustc forgets in a macro's output:
//! `$n * 2` with `1 + 2` would give 5. Only parentheses survive.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

/// What starts an item, a statement or a visibility, none of which may stand in parentheses.
const NOT_EXPRESSIONS: [&str; 16] = [
    "let", "fn", "struct", "enum", "union", "use", "impl", "pub", "const", "static", "type",
    "trait", "mod", "extern", "unsafe", "async",
];

/// Puts parentheses around each forwarded fragment that its neighbours could pull apart.
pub fn protect(stream: TokenStream) -> TokenStream {
    let tokens: Vec<_> = stream.into_iter().collect();
    let protected = tokens.iter().enumerate().map(|(at, token)| {
        let (before, after) = (&tokens[..at], tokens.get(at + 1));
        let TokenTree::Group(group) = token else { return token.clone() };
        if is_not_rust(before) {
            return token.clone();
        }
        let is_exposed = group.delimiter() == Delimiter::None
            && !(is_separator(before.last()) && is_separator(after))
            && can_be_split(group, after);
        let (delimiter, span) = if is_exposed {
            // As the macro's own code, the parentheses draw no lint.
            (Delimiter::Parenthesis, Span::call_site().located_at(group.span()))
        } else {
            (group.delimiter(), group.span())
        };
        let mut rebuilt = Group::new(delimiter, protect(group.stream()));
        rebuilt.set_span(span);
        rebuilt.into()
    });
    protected.collect()
}

/// Whether the group after these tokens is an attribute, or more MiniLisp.
fn is_not_rust(before: &[TokenTree]) -> bool {
    match before {
        [.., TokenTree::Ident(name), last] if symbol(last) == Some('!') => {
            name.to_string().starts_with("minilisp")
        }
        [.., last] => symbol(last) == Some('#'),
        [] => false,
    }
}

fn is_separator(token: Option<&TokenTree>) -> bool {
    token.is_none_or(|token| matches!(symbol(token), Some(',' | ';')))
}

fn can_be_split(fragment: &Group, after: Option<&TokenTree>) -> bool {
    let tokens: Vec<_> = fragment.stream().into_iter().collect();
    let is_word = |token: &TokenTree, word| matches!(token, TokenTree::Ident(name) if name == word);
    match &tokens[..] {
        [] => false,
        [TokenTree::Group(inner)] => {
            inner.delimiter() == Delimiter::None && can_be_split(inner, after)
        }
        // A negative literal may be the end of a range pattern, which takes no parentheses.
        [only] => only.to_string().starts_with('-') && selects(after),
        [sign, TokenTree::Literal(_)] if symbol(sign) == Some('-') => selects(after),
        [first, ..] if NOT_EXPRESSIONS.iter().any(|word| is_word(first, *word)) => false,
        [first, .., last]
            if matches!(symbol(first), Some('#' | '\'')) || symbol(last) == Some(';') =>
        {
            false
        }
        _ if matches!(syn::parse2(fragment.stream()), Ok(syn::Type::Path(_))) => false,
        _ => tokens.iter().enumerate().any(|(at, token)| match symbol(token) {
            Some('!') => at == 0,
            Some('.') => !selects(Some(token)),
            Some(other) => !matches!(other, ':' | '?'),
            None => ["as", "if", "match"].iter().any(|word| is_word(token, *word)),
        }),
    }
}

/// Whether this is the `.` of a field or a method, and not the start of `..`.
fn selects(token: Option<&TokenTree>) -> bool {
    matches!(token, Some(TokenTree::Punct(dot)) if dot.as_char() == '.' && dot.spacing() == Spacing::Alone)
}

fn symbol(token: &TokenTree) -> Option<char> {
    if let TokenTree::Punct(punct) = token { Some(punct.as_char()) } else { None }
}
