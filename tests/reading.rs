//! Text as people save and paste it, and habits from other Lisps.

use minilisp::Program;
use minilisp_core::cli_support;
use minilisp_syntax::front;
use minilisp_syntax::source::encoding::decode;

#[track_caller]
fn assert_one_mistake(text: &str, expected: &str) {
    let message = Program::parse(text).unwrap_err().to_string();
    assert!(message.contains(expected) && !message.contains("\n\n"), "{message}");
}

#[test]
fn every_encoding_and_line_end_gives_the_same_place() {
    let clean = "#!/usr/bin/env minilisp\n; señal €\n(let (año\u{a0}0)\n  (+ año (/ 1 año)))\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let text = clean.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let files = [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            text.replace('ñ', "n\u{303}").replacen("an\u{303}o (/", "año (/", 1).into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.chars().map(|c| u8::try_from(c).unwrap_or(0x80)).collect(),
        ];
        for bytes in files {
            let program = cli_support::program(
                front::check_text(decode("file", &bytes[..]).unwrap(), &[]).unwrap(),
            );
            assert_eq!(
                program.eval().unwrap_err().to_string(),
                "Div-Zero: division by zero, in `(/ 1 0)` at file:4:10"
            );
        }
    }
}

#[test]
fn what_is_not_text_says_so() {
    assert_eq!(
        decode("", &b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"[..]).unwrap_err().to_string(),
        "it is a binary file, not text"
    );
    assert_eq!(
        decode("", std::io::repeat(b' ')).unwrap_err().to_string(),
        "it is larger than 16 MiB"
    );
    assert_one_mistake("", "no expression");
}

#[test]
fn pasted_characters_are_named() {
    assert_one_mistake("(− 3 1)", "U+2212 MINUS SIGN");
    assert_one_mistake("(+ 1 −3)", "type `-` instead");
    assert_one_mistake("(∗ 3 1)", "U+2217 ASTERISK OPERATOR");
    assert_one_mistake("(head ‘(1 2))", "U+2018 LEFT SINGLE QUOTATION MARK");
    assert_one_mistake("(+ “a b” 1)", "U+201C LEFT DOUBLE QUOTATION MARK");
    assert_one_mistake("(ad\u{200b}d1 1)", "U+200B (ZERO WIDTH SPACE)");
    assert_one_mistake("(add1\u{200d} 1)\n", "U+200D (ZERO WIDTH JOINER)");
    assert_one_mistake("\u{200b}(add1 1)", "U+200B");
    assert_one_mistake("(add1 \u{1b}1)", "U+001B");
    assert!(!Program::parse("nope ; \u{1b}[2J").unwrap_err().to_string().contains('\u{1b}'));
}

#[test]
fn one_mistake_draws_one_error() {
    assert_one_mistake("(+ 1 2", "unclosed `(`");
    assert_one_mistake("(let ((x 1)] x)", "`(` is closed by `]`");
    assert_one_mistake("(define (f x) x\n(define (g x) x)\n(f 1)", "unclosed `(`");
    assert_one_mistake("(define (f x, y) (+ x y)) (f 1 2)", "parameters take no commas");
    assert_one_mistake("(cond [=> 1] [else 1])", "a guard and a result");
    assert_one_mistake("(1 + 2 + 3)", "write `(+ 1 2 3)`");
    assert_one_mistake("(1 + 2 * 3)", "its own parentheses");
}

#[test]
fn habits_from_other_lisps_get_advice() {
    assert_one_mistake("(head '(1 2))", "`[1, 2]`");
    assert_one_mistake("(car [1])", "`(head l)`");
    assert_one_mistake("(cdr [1])", "`(tail l)`");
    assert_one_mistake("(defun f (x) x) (f 1)", "`(define (name parameter ...) body)`");
    assert_one_mistake("(defun f (x) x)", "`(define (name parameter ...) body)`");
    assert_one_mistake("(let (x 1) (set! x 2))", "`(:= x 1)`");
    assert_one_mistake("(not #true)", "write `#t`");
    assert_one_mistake("(% 7 2)", "`(mod a b)`");
    assert_one_mistake("(output \"hello, (world)", "unclosed string");
    assert_one_mistake(r#"(output "a\qb")"#, r"malformed escape `\q`");
    assert_one_mistake("(output 'hello')", "write `\"hello\"`");
    assert_one_mistake("(cond ([#f 1]) [else 2])", "no brackets around them");
    assert_one_mistake("(cond ([#t 1] [else 2]))", "no brackets around them");
    assert_one_mistake("(expt 5)", "takes 2 operands, but has 1");

    assert_one_mistake("#lang racket\n(+ 1 2)", "no `#lang`");
}

#[test]
fn an_invisible_character_in_a_name_is_named() {
    assert_one_mistake(
        "(let (a\u{fe0f} 1) a)",
        "bound, the name has the invisible character U+FE0F",
    );
    assert_one_mistake("(let (a 1) a\u{3164})", "U+3164 (HANGUL FILLER)");
    assert_one_mistake("(+ 1 \u{3164})", "U+3164 (HANGUL FILLER)");
    assert_eq!(
        Program::parse("(let (a\u{fe0f} 1) a\u{fe0f})").unwrap().eval_as::<u8>().unwrap(),
        1
    );
}

#[test]
fn another_encoding_and_colour_codes_are_named() {
    let refusal = |bytes: &[u8]| {
        cli_support::refused(front::check_text(decode("", bytes).unwrap(), &[]).err().unwrap())
            .to_string()
    };
    assert!(refusal(b"(let (\xb1\xe4\xc1\xbf 1) \xb1\xe4\xc1\xbf)").contains("such as GBK"));
    assert!(!refusal(b"(let (a\xf1o 1) ano)").contains("GBK"));
    let coloured = refusal("\x1b[31m(\x1b[0madd1\x1b[1m 1)\x1b[0m\n".repeat(9).as_bytes());
    assert!(coloured.contains("colour codes") && !coloured.contains("\n\n"), "{coloured}");
    assert_one_mistake("(add1\x1b[0m 1)", "colour codes");
}

#[test]
fn a_pattern_that_does_not_fit_is_what_the_error_speaks_of() {
    for (value, rule) in [("(1, 2)", "Proj-Err"), ("5", "Proj-Err"), ("[]", "Empty-List")] {
        let program = Program::parse(&format!("(let ((a, b, c) {value}) a)")).unwrap();
        let expected =
            format!("{rule}: this pattern takes a tuple of 3 parts, but the value is `{value}`");
        for outcome in [program.eval(), program.trace().finish()] {
            assert!(outcome.unwrap_err().to_string().starts_with(&expected));
        }
    }
}

#[test]
fn the_expressions_of_one_entry_share_its_text_and_keep_their_places() {
    let source =
        minilisp_syntax::source::Source::new("", &format!("{}\n 1 nope", "1 ".repeat(5000)));
    let entries = minilisp_syntax::front::entries(&source);
    assert_eq!(entries.iter().map(|entry| entry.code().len()).sum::<usize>(), source.code().len());
    let error = cli_support::refused(front::check_text(entries[5001].clone(), &[]).err().unwrap());
    assert_eq!(error.location().unwrap().to_string(), ":2:4");
}

#[test]
fn unicodes_own_line_ends_are_only_white_space() {
    for mark in ['\u{85}', '\u{2028}', '\u{2029}'] {
        let value = |text: String| Program::parse(&text).unwrap().eval().unwrap();
        assert_eq!(value(format!("(+ 1 // c{mark} 10\n 2)")).to_string(), "3");
        assert_eq!(value(format!("(+ 1 ; c{mark} 10\n 2)")).to_string(), "3");
        assert_eq!(value(format!("(+{mark}1{mark}2)")).to_string(), "3");
        for quote in ["", "r"] {
            let string = value(format!("{quote}\"a{mark}b\""));
            assert_eq!(string.to::<String>().unwrap(), format!("a{mark}b"));
        }
        let place = Program::parse(&format!("(+{mark}x)")).unwrap_err().location().unwrap();
        assert_eq!((place.line(), place.column()), (1, 4));
    }
}

#[test]
fn a_wrong_bracket_before_an_unclosed_string_or_comment_is_reported() {
    assert_one_mistake("(a] \"b", "`(` is closed by `]`");
    assert_one_mistake("(a] /* b", "`(` is closed by `]`");
}
