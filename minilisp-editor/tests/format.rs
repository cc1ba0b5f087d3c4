//! The formatter's style, and what it must keep.

use minilisp_editor::format::format;
use minilisp_syntax::diagnostic::Diagnostics;
use minilisp_syntax::front::Front;
use minilisp_syntax::reader::lexer::{Lexer, Token};
use minilisp_syntax::source::{Lines, Position, Source, SourceId};
use minilisp_test_support::for_each_tape;
use minilisp_test_support::generate::{Style, program};

#[track_caller]
fn formatted(text: &str) -> String {
    let once =
        format("", text).unwrap_or_else(|refusal| panic!("{text}\n{:?}", refusal.diagnostics));
    assert_eq!(format("", &once).unwrap(), once, "a second run changes {text}");
    once
}

#[test]
fn the_style() {
    let expected = r#"#![include("lib.lisp", only(a, b))]
(define (sign n)
  (cond [(< n 0) -1]
        [else 1]))
(define (describe order)
  (define name order.customer.name)
  (match order.discount
    [(:Percent p) if (> p 50.0) => (error "too much")]
    [(:Coupon coupon) if (= coupon.code "WELCOME")
     (str "welcome, " name ", you have saved " (fixed 2 (saving order)) " on this order")]
    [_ (total: 1_000, ..order)]))
(define primes
  [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97,
   101, 103])
#[max_steps(10)]
(test t (map .x [(x: 1)]) [1])
(let* ((a (1,))
       (b r"\d")
       (c (λ (x) (≤ x 1e3))))
  (if (some-long-question-about-the-first-value? a)
      (some-long-function-of-both-values a b)
      (another-long-function c)))
"#;
    let on_one_line = expected.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(formatted(&on_one_line), expected);
}

#[test]
fn comments_and_single_blank_lines_stay_where_they_are() {
    for (text, expected) in [
        ("", ""),
        ("\n\n; only  \n\n", "; only\n"),
        ("1 ; a\n\n\n\n// b\n\n2", "1 ; a\n\n// b\n\n2\n"),
        ("(f a ; first\n b ; last\n)", "(f a ; first\n   b ; last\n   )\n"),
        ("(f /* one */  a /* two */ )", "(f /* one */ a /* two */)\n"),
        ("[a /* one */, b ; two\n, c]", "[a /* one */, b, ; two\n c]\n"),
        ("(begin\n a\n\n\n ; then\n b\n\n)", "(begin\n  a\n\n  ; then\n  b)\n"),
        ("(x: ; why\n 1)", "(x: ; why\n 1)\n"),
        ("#! /* a */ [typed] 1", "#! /* a */ [typed]\n1\n"),
        ("#!/usr/bin/env minilisp\n\n\n(f  1)", "#!/usr/bin/env minilisp\n\n(f 1)\n"),
        ("(f  \"a\r\n b\")\r\n; c\r\n", "(f \"a\r\n b\")\r\n; c\r\n"),
        ("\u{feff}(f  a.b  .c a/**/.d)\r", "\u{feff}(f a.b .c a /**/ .d)\r"),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn a_comment_that_continues_one_beside_the_code_stays_under_it() {
    for (text, expected) in [
        ("(f   1) ; a\n        ; b\n; c\n2", "(f 1) ; a\n      ; b\n; c\n2\n"),
        ("(f a\t// a\n\t// b\n b)", "(f a // a\n     // b\n   b)\n"),
        ("\"日本\"  ; a\n        ; b", "\"日本\" ; a\n       ; b\n"),
        ("1 ; a\n\n  ; b\n2", "1 ; a\n\n; b\n2\n"),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn a_block_comment_moves_as_a_whole() {
    for (text, expected) in [
        ("(begin\n/* a\n * b\n\n */\n1)", "(begin\n  /* a\n   * b\n\n   */\n  1)\n"),
        ("\t/* a\n\t     b\n\t*/\n1", "/* a\n     b\n*/\n1\n"),
        ("(f   1) /* a\n           b */\n2", "(f 1) /* a\n         b */\n2\n"),
        ("[1,   /* a\n         b */ 2]", "[1,\n /* a\n    b */ 2]\n"),
        ("(f   1) /* a\n  b */\n2", "(f 1) /* a\n  b */\n2\n"),
    ] {
        assert_eq!(formatted(text), expected);
    }
}

#[test]
fn white_space_that_has_a_warning_keeps_it() {
    for (text, expected) in [
        ("(f  1); (g 2)\n(f 1); fine", "(f 1); (g 2)\n(f 1) ; fine\n"),
        ("(f  l[0] l [0])", "(f l[0] l [0])\n"),
        (
            "(f  r.l[i[0]] (g l)[(+ i 1)] m[0][1] .x[0])",
            "(f r.l[i[0]] (g l)[(+ i 1)] m[0][1] .x[0])\n",
        ),
        ("(f l[0,] l[] \"a\"[0] (list[1]))", "(f l [0,] l [] \"a\" [0] (list [1]))\n"),
        ("(match x[_ 1])", "(match x [_ 1])\n"),
    ] {
        assert_eq!(formatted(text), expected);
    }
    let long = format!("(define (f l) (list {}))", "l[0] ".repeat(40));
    let warnings = |text: &str| Front::default().analyze(Source::new("", text)).warnings.len();
    assert_eq!(warnings(&formatted(&long)), warnings(&long));
    assert_eq!(formatted(&long).matches("l[0]").count(), 40);
}

#[test]
fn only_what_cannot_be_read_is_refused() {
    assert_eq!(formatted("(if  unbound)"), "(if unbound)\n");
    for text in ["(f 1", "f)", "\"a", "(a == b)", "[a b, c]"] {
        assert!(format("", text).is_err(), "{text}");
    }
}

#[test]
fn the_deepest_program_needs_little_stack_and_does_not_explode() {
    let text = format!("{}[{}]{}", "(f x ".repeat(998), "(a), ".repeat(1000), ")".repeat(998));
    assert!(formatted(&text).len() < 30 * text.len());
}

/// The tokens with the gap before each, and the comments.
fn split(text: &str) -> (Vec<(&str, Token<'_>, &str)>, Vec<&str>) {
    let (mut lexer, lines, mut tokens, mut end) =
        (Lexer::new(text, SourceId(0), Position::START), Lines::new(text), Vec::new(), 0);
    lexer.comments = Some(Vec::new());
    while let Some((token, span)) = lexer.next(&mut Diagnostics::default()) {
        let start = lines.offset(span.start);
        tokens.push((
            &text[std::mem::replace(&mut end, lines.offset(span.end))..start],
            token,
            &text[start..end],
        ));
    }
    let comments = lexer.comments.into_iter().flatten();
    (
        tokens,
        comments
            .map(|span| text[lines.offset(span.start)..lines.offset(span.end)].trim_end())
            .collect(),
    )
}

fn with_comments(text: &str, choices: &[u8]) -> String {
    const GAPS: [&str; 10] = [
        "\t; N\n\t; N\n\t\t; N\n",
        " ; N\n",
        "\n; N\n",
        "\n\n// N (\n\n\n",
        " /* N */ ",
        "/* N */",
        "\n/* N\n */ ",
        " /* N */ ; N\n",
        "\n",
        "\n\n",
    ];
    let (mut result, mut choices) = (String::new(), choices.iter().chain(&[0, 77, 200]).cycle());
    for (index, (gap, token, spelling)) in split(text).0.into_iter().enumerate() {
        result += gap;
        let is_selection = gap.is_empty() && matches!(token, Token::Field(_));
        while let Some(gap) =
            GAPS.get(usize::from(choices.next().unwrap() % 40)).filter(|_| !is_selection)
        {
            result += &gap.replace('N', &index.to_string());
        }
        result += spelling;
    }
    result
}

#[test]
fn random_programs_keep_their_core_their_spelling_and_their_comments() {
    let core = |text: &str| {
        let core = Front::default().analyze(Source::new("", text)).core;
        (core.nodes, core.lists, core.names, core.texts, core.labels, core.big_literals)
    };
    let spellings = |text: &str| {
        split(text).0.iter().map(|&(.., spelling)| spelling.to_owned()).collect::<Vec<_>>()
    };
    // The later lines of a block comment may be indented anew.
    let comments = |text: &str| {
        let unindented =
            |comment: &&str| comment.lines().map(str::trim_start).collect::<Vec<_>>().join("\n");
        split(text).1.iter().map(unindented).collect::<Vec<_>>()
    };
    for_each_tape(300, |tape| {
        let plain = program(tape, Style { has_effects: true, mistakes: 2, ..Style::default() });
        let text = with_comments(&format!(" #![allow(unbound)] {plain}"), tape);
        let result = formatted(&text);
        assert_eq!(comments(&result), comments(&text), "{text}");
        assert_eq!(spellings(&result), spellings(&text), "{text}");
        assert!(core(&result) == core(&text), "{text}");
        assert!(
            result.lines().all(|line| line == line.trim_end()) && !result.contains("\n\n\n"),
            "{result}"
        );
    });
}
