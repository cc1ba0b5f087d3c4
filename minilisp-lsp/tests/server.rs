//! The server, as a client sees it.

mod client;

use client::Client;
use minilisp::{FromValue, Handle, Pragma, Script, ScriptBuilder, ToValue};
use minilisp_editor::project::Project;
use serde_json::{Value, json};

const NONE: [&str; 0] = [];

#[derive(ToValue)]
struct Line {
    price: f64,
    quantity: u32,
}

#[derive(ToValue)]
#[expect(dead_code, reason = "only its type is used")]
enum Discount {
    None,
    Percent(f64),
}

#[derive(ToValue)]
struct Order {
    lines: Vec<Line>,
    discount: Discount,
    parts: Vec<Order>,
}

#[derive(FromValue)]
#[expect(dead_code, reason = "only its type is used")]
struct Quote {
    total: f64,
    #[minilisp(default)]
    note: Option<String>,
}

fn host() -> ScriptBuilder {
    Script::builder()
        .define("db", Handle::new(7_u8))
        .define("stock", |db: Handle<u8>, _: &str| *db)
        .define_async("vat", |_: String| async { 0.2 })
        .define("now", || 1)
}

fn interface(builder: ScriptBuilder) -> String {
    builder.interface().function::<(Order,), Quote>("quote").to_string()
}

fn with_host(name: &str) -> Client {
    Client::new(name, &[("minilisp.interface", &interface(host().pragma(Pragma::Typed)))])
}

const QUOTE: &str = "(define (quote order) (total: (sum-floats (map cost order.lines))))";

fn labels(client: &mut Client) -> Vec<String> {
    let items = client.ask("completion", Value::Null).unwrap();
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item["label"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn mistakes_and_warnings_follow_each_edit() {
    let mut client = Client::new("edits", &[]);
    client.open("a.mlisp", "(define (f x) (+ x 1)\n(define s (str \"😀\" (f) typo))\n(if 1)");
    assert_eq!(client.mistakes("a.mlisp"), ["E (", "E typo", "E (if 1)", "W (f)"]);
    client.change("a.mlisp", json!({ "text": "(f\r\n 1)" }));
    assert_eq!(client.published("a.mlisp").len(), 1);
    let range =
        json!({ "start": { "line": 0, "character": 1 }, "end": { "line": 1, "character": 0 } });
    client.change("a.mlisp", json!({ "range": range, "text": "add1" }));
    assert_eq!(client.mistakes("a.mlisp"), NONE);
    client.open("a.mlisp", "typo").published("a.mlisp");
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("a.mlisp") } }),
    );
    assert_eq!(client.mistakes("a.mlisp"), NONE);
}

#[test]
fn columns_count_what_the_client_has_chosen() {
    for (offered, column) in
        [(json!(null), 11), (json!(["utf-8", "utf-16"]), 14), (json!(["other", "utf-32"]), 10)]
    {
        let mut client = Client::with_capabilities(
            "columns",
            &[],
            json!({ "general": { "positionEncodings": offered } }),
        );
        let published = client.open("a.lisp", "(str \"😀é\" typo)").published("a.lisp");
        assert_eq!(published[0]["range"]["start"]["character"], column);
    }
}

#[test]
fn a_quick_fix_does_what_the_help_says() {
    for (text, fixed) in [
        ("(len‸ght [1])", "(length [1])"),
        ("(c‸ar [1])", "(head [1])"),
        ("\u{feff}(l‸en [1])", "\u{feff}(length [1])"),
        ("(no‸t= 1 2)", "(!= 1 2)"),
        ("(=‸= 1 2)", "(= 1 2)"),
        ("(not #tr‸ue)", "(not #t)"),
        ("(+ 1.0 ‸.5)", "(+ 1.0 0.5)"),
        ("(str '‸a')", "(str \"a\")"),
        ("(match :None [No‸ne 1])", "(match :None [:None 1])"),
        ("(define (f _) 1) (‸f)", "(define (f _) 1) (f ())"),
        ("#![typed] (price: 1).pri‸ze", "#![typed] (price: 1).price"),
        (
            "#![typed] (match (get 1 (dict [])) [(:So‸m n) n] [_ 0])",
            "#![typed] (match (get 1 (dict [])) [(:Some n) n] [_ 0])",
        ),
        ("(test-error t (/ 1 0) Div-Ze‸r)", "(test-error t (/ 1 0) Div-Zero)"),
    ] {
        let mut client = Client::new("fixes", &[]);
        let actions = client.open("a.lisp", text).ask("codeAction", Value::Null).unwrap();
        assert_eq!(client.edited(&actions[0]["edit"]), [fixed], "{text}");
    }
}

#[test]
fn a_hover_has_the_type_and_the_help() {
    let mut client = Client::new(
        "hover",
        &[("lib.lisp", "; Far.\n\n; Doubles `n`,\n; <b>twice</b>.\n(define (double n) (* 2 n))")],
    );
    for (text, expected) in [
        (
            "#![include(\"lib.lisp\")] (dou‸ble 1)",
            "double : Int -> Int\n```\nDoubles `n`,\n\\<b\\>twice\\</b\\>.",
        ),
        ("(lambda (l‸) (map not l))", "l : [Bool]\n```"),
        ("(let (r (x: 1.5)) r.‸x)", "r.x : Float\n```"),
        ("‸(str 1)", "Str\n```"),
        ("(define (f‸ x) (if x 1 \"a\"))", "f\n```"),
        ("(no‸t #t)", "(not a) : Bool -> Bool\n```\n`#t` for `#f`, and `#f` for `#t`"),
    ] {
        let hover = client.open("a.lisp", text).ask("hover", Value::Null).unwrap();
        assert_eq!(hover["contents"]["value"], format!("```minilisp\n{expected}"));
    }
}

#[test]
fn completion_offers_what_is_in_scope_and_what_the_type_has() {
    let mut client = with_host("completion");
    let names =
        labels(client.open("a.lisp", "(define (f x) (+ (let (gone 1) gone) (let (near 2) n‸"));
    assert_eq!(names[..3], ["near", "x", "f"]);
    assert!(
        ["vat", "foldl", "match"].iter().all(|name| names.contains(&name.to_string()))
            && !names.contains(&"gone".into())
    );
    for (text, expected) in [
        (format!("(define (cost line) (* line.‸ 2.0))\n{QUOTE}"), &["price", "quantity"][..]),
        (format!("(define (cost line) (float line.qu‸\n{QUOTE}"), &["price", "quantity"]),
        ("(define (cost line) (* line.price line.‸))".into(), &["price", "quantity"]),
        ("(define (quote order) (map .‸ order.lines))".into(), &["price", "quantity"]),
        (
            "(define (quote order) (if (head order.parts).‸".into(),
            &["discount", "lines", "note", "parts", "price", "quantity", "total"],
        ),
        ("(define (quote order) (head order.parts).‸".into(), &["discount", "lines", "parts"]),
        ("(define (quote order) (match order.discount [:None 1] [(:‸".into(), &["None", "Percent"]),
        ("(let (r (a: 1, b: 2)) r.‸)".into(), &["a", "b"]),
        ("; a comment.‸".into(), &[]),
        ("\"‸\"".into(), &[]),
    ] {
        assert_eq!(labels(client.open("a.lisp", &text)), expected, "{text}");
    }
}

#[test]
fn completion_keeps_quiet_where_no_known_name_can_stand() {
    let mut client = Client::new("quiet", &[]);
    for text in [
        "(price:‸",
        "(price:‸ 1, size: 2)",
        "(+ 12‸ 1)",
        "(+ -1‸2 1)",
        "(+ 1.‸ 1)",
        "(+ 1.5e‸ 1)",
        "(lambda (f‸",
        "(lambda ((a, f‸)) a)",
        "(define (g x f‸) x)",
        "(define (f‸",
        "(let (f‸",
        "(let ((a 1) (f‸ 2)) a)",
        "(for (f‸",
        "(test a 1 1) (test f‸",
    ] {
        assert_eq!(labels(client.open("a.lisp", text)), NONE, "{text}");
    }
    for text in ["(price: f‸", "(price:f‸", "(let (a f‸", "(for (a f‸", "(lambda (a) f‸"]
    {
        assert!(labels(client.open("a.lisp", text)).contains(&"foldl".to_owned()), "{text}");
    }
}

#[test]
fn a_file_of_tests_completes_its_own_words() {
    let mut client = Client::new("test words", &[]);
    for (text, offered, withheld) in [
        ("(te‸", "test-random", "integers"),
        ("(test-random t ((n (int‸", "integers", "test"),
        ("(test t (dou‸", "double", "lists"),
        ("(test t (dou‸ 1) 2)", "double", "test"),
    ] {
        let labels = labels(client.open("a.lisp", &format!("#![submission(double)]\n{text}")));
        assert!(
            labels.contains(&offered.to_owned()) && !labels.contains(&withheld.to_owned()),
            "{text}"
        );
    }
}

#[test]
fn a_script_is_checked_as_its_host_would() {
    let mut client = with_host("host");
    for (cost, expected) in [
        ("(* line.price (vat \"ES\") (float (+ (now ()) (stock db \"tea\"))))", &[][..]),
        ("line.prize", &["E prize"]),
        ("(vat 34)", &["E 34"]),
        ("(float (stock 1 \"tea\"))", &["E 1"]),
        ("line.quantity", &["E quantity"]),
    ] {
        let text = format!("(define (cost line) {cost})\n{QUOTE}");
        let loaded = host()
            .pragma(Pragma::Typed)
            .parse("a.lisp", &text)
            .and_then(|script| script.check::<(Order,), Quote>("quote"));
        assert_eq!(client.open("a.lisp", &text).mistakes("a.lisp"), expected);
        assert_eq!(loaded.is_ok(), expected.is_empty());
    }
    assert_eq!(client.open("a.lisp", "(define (qoute order) 1)").mistakes("a.lisp"), ["E qoute"]);
    let actions = client
        .open("a.lisp", &format!("(define (cost line) line.pri‸ze)\n{QUOTE}"))
        .ask("codeAction", Value::Null)
        .unwrap();
    assert_eq!(actions[0]["title"], "Write `price`");

    let mut untyped = Client::new("untyped host", &[("minilisp.interface", &interface(host()))]);
    for (field, expected) in [("price", &[][..]), ("prize", &["W prize"])] {
        let text = format!("(define (cost line) (* line.quantity line.{field}))\n{QUOTE}");
        assert_eq!(untyped.open("a.lisp", &text).mistakes("a.lisp"), expected);
    }
}

#[test]
fn an_included_file_has_its_scripts_types() {
    let main = format!("#![include(\"cost.lisp\")]\n{QUOTE}");
    let files = [
        ("minilisp.interface", &*interface(host().pragma(Pragma::Typed))),
        ("main.lisp", &main),
        ("cost.lisp", ""),
    ];
    let mut client = Client::new("included", &files);
    assert_eq!(
        client.open("cost.lisp", "(define (cost line) line.prize)").mistakes("cost.lisp"),
        ["E prize"]
    );
    assert_eq!(client.mistakes("main.lisp"), ["E \"cost.lisp\""]);
    client
        .open("main.lisp", &main)
        .change("cost.lisp", json!({ "text": "(define (cost line) line.price)" }));
    assert_eq!([client.mistakes("cost.lisp"), client.mistakes("main.lisp")], [NONE; 2]);
    client
        .open("cost.lisp", "(define (cost line) (vat \"ES\"))")
        .open("tests.lisp", "#![include(\"cost.lisp\")] (test t 1 1)");
    assert_eq!((client.mistakes("cost.lisp").len(), client.mistakes("tests.lisp").len()), (0, 1));
}

#[test]
fn the_first_version_of_the_interface_is_written_and_read() {
    let stored = include_str!("version-1.interface");
    assert_eq!(interface(host().pragma(Pragma::Typed)), stored);
    for (text, expected) in [
        (stored.replace("interface 1", "interface 2"), "install a newer"),
        (stored.replace("(list T3)", "(list T9)"), "expected a type"),
        ("{}".to_owned(), "splices"),
        (String::new(), "no interface"),
    ] {
        let mut client = Client::new("broken interface", &[("minilisp.interface", &text)]);
        let published = client.open("a.lisp", "1").published("minilisp.interface");
        assert!(published[0]["message"].as_str().unwrap().contains(expected), "{published:?}");
    }
}

const LIB: &str = "(define (double n) (* 2 n))\n(define (quad n) (double (double n)))";

#[test]
fn a_name_is_followed_and_renamed_across_includes() {
    let tests =
        "#![include(\"lib.lisp\", only(double))]\n(test double (double 1) (let (double 2) double))";
    let mut client = Client::new(
        "names",
        &[("lib.lisp", "unsaved"), ("tests.mlisp", tests), ("other.lisp", LIB)],
    );
    client
        .open("lib.lisp", LIB)
        .open("main.lisp", "#![include(\"lib.lisp\")] (str \"😀\" (dou‸ble 1))");
    let definition = client.ask("definition", Value::Null).unwrap();
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]["character"]),
        (&json!(client.uri("lib.lisp")), &json!(9))
    );
    assert_eq!(client.ask("references", Value::Null).unwrap().as_array().unwrap().len(), 6);
    let edit = client.ask("rename", json!({ "newName": "twice" })).unwrap();
    let expected = [
        &*LIB.replace("double", "twice"),
        "#![include(\"lib.lisp\")] (str \"😀\" (twice 1))",
        "#![include(\"lib.lisp\", only(twice))]\n(test double (twice 1) (let (double 2) double))",
    ];
    assert_eq!(client.edited(&edit), expected);
}

#[test]
fn a_rename_on_one_long_line_finds_each_column() {
    const USES: usize = 20_000;
    let mut client = Client::new("long line", &[]);
    let text = format!("(lambda (‸old) (str{}))", " \"😀\" old".repeat(USES));
    let edit = client.open("a.lisp", &text).ask("rename", Value::Null).unwrap();
    let edits = edit["changes"][client.uri("a.lisp")].as_array().unwrap();
    let columns = edits.iter().map(|edit| edit["range"]["start"]["character"].as_u64().unwrap());
    assert!(columns.eq([9].into_iter().chain((0..USES as u64).map(|index| 24 + 9 * index))));
}

#[test]
fn every_form_that_binds_can_be_renamed() {
    let mut client = Client::new("binders", &[]);
    for text in [
        "(lambda ((‸old, b)) old)",
        "(let* ((old 1) (b ‸old)) old)",
        "(let ‸old ((n 1)) (old n))",
        "(let go ((‸old 1)) (go old))",
        "(letrec (‸old (let (k 1) (lambda (n) (old k)))) (old 1))",
        "(newvar (‸old 1) (while (< 0 (val old) 3) (:= old 3)))",
        "(for (‸old (range 0 3)) (output old))",
        "(match 1 [(:A (x: ‸old)) if old (pipe old.y str)] [_ 0])",
        "(define (f n) (define ‸old n) old) (f 1)",
    ] {
        let edit = client.open("a.lisp", text).ask("rename", Value::Null).unwrap();
        assert_eq!(client.edited(&edit), [text.replace('‸', "").replace("old", "new")]);
    }
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let mut client = with_host("capture");
    for (text, new, reason) in [
        ("(lambda (‸a) (lambda (b) (+ a b)))", "b", "capture"),
        ("(lambda (a) (lambda (‸b) (+ a b)))", "a", "capture"),
        ("(lambda (‸a b) 1)", "b", "capture"),
        ("(lambda (‸a) (length a))", "length", "capture"),
        ("(lambda (‸a) (vat a))", "vat", "capture"),
        ("(match 1 [‸a 2])", "true", "capture"),
        ("(lambda (‸a) a)", "if", "reserved"),
        ("(lambda (‸a) a)", "a b", "no name"),
        ("(‸vat 1)", "tax", "the host defines"),
        ("(define (‸quote order) 1)", "offer", "the host calls"),
        ("(lambda (‸a) (match a [a a a]))", "b", "mend"),
        ("(‸length 1)", "size", "only a name"),
    ] {
        let error =
            client.open("a.lisp", text).ask("rename", json!({ "newName": new })).unwrap_err();
        assert!(error["message"].as_str().unwrap().contains(reason), "{text}: {error}");
    }
}

#[test]
fn a_file_of_tests_has_mistakes_an_outline_and_a_format() {
    let text = "#![submission(sort)]\r\n(define (a, b) (1, 2))\r\n#[ignore] (test  sorts (sort [a]) [typo])";
    let mut client = Client::new("tests", &[]);
    assert_eq!(client.open("a.lisp", text).mistakes("a.lisp"), ["E typo"]);
    let symbols = client.ask("documentSymbol", Value::Null).unwrap();
    assert_eq!(
        symbols.as_array().unwrap().iter().map(|symbol| &symbol["name"]).collect::<Vec<_>>(),
        ["a", "b", "sorts"]
    );
    let edits = json!({ "changes": { client.uri("a.lisp"): client.ask("formatting", Value::Null).unwrap() } });
    assert_eq!(client.edited(&edits), [text.replace(" (test ", "\r\n(test") + "\r\n"]);
}

#[test]
fn every_request_is_answered_at_every_position_of_every_prefix() {
    let samples = [
        "; é\n(define (quote o) (match o.a [(:P p) p]))",
        "#![include(\"b.lisp\", only(f))] (test t (f \"😀\") .x)",
        "(let go (((a, b) /**/ (x: 1, ..r))) (go a))",
    ];

    let mut clients = [
        Client::new("prefixes", &[("b.lisp", "(define (f x) x)")]),
        with_host("prefixes with host"),
    ];
    for (sample, client) in samples.iter().zip([1, 0, 0]) {
        let client = &mut clients[client];
        for prefix in sample.char_indices().map(|(end, _)| &sample[..end]).chain([*sample]) {
            client.open("a.lisp", prefix).published("a.lisp");
            ["documentSymbol", "formatting"]
                .into_iter()
                .for_each(|method| _ = client.ask(method, Value::Null).unwrap());
            for (line, text) in prefix.split('\n').chain([""]).enumerate() {
                for character in 0..text.encode_utf16().count() + 2 {
                    let at = json!({ "line": line, "character": character });
                    for method in [
                        "hover",
                        "completion",
                        "definition",
                        "references",
                        "prepareRename",
                        "rename",
                        "codeAction",
                    ] {
                        let answer = client.ask(
                            method,
                            json!({ "position": at, "range": { "start": at, "end": at } }),
                        );
                        assert!(
                            answer.is_ok() || method == "rename",
                            "{method} at {at} of {prefix}: {answer:?}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn a_malformed_message_gets_the_protocols_error() {
    let framed = |content: &str| format!("Content-Length: {}\r\n\r\n{content}", content.len());
    let request =
        |method: &str| framed(&json!({ "id": 7, "method": method, "params": {} }).to_string());
    let cases = [
        (request("textDocument/hover"), json!(-32002)),
        (request("initialize"), Value::Null),
        (framed("{oops"), json!(-32700)),
        (framed(&"[".repeat(100_000)), json!(-32700)),
        ("Content-Length: 99999999999999\r\n\r\n{}".to_owned(), json!(-32700)),
        (framed("[1, \"shutdown\"]"), json!(-32600)),
        (framed(r#"{"id": 7}"#), json!(-32600)),
        (framed(r#"{"id": [], "method": "shutdown"}"#), json!(-32600)),
        (request("textDocument/unknown"), json!(-32601)),
        (request("textDocument/hover"), json!(-32602)),
        (request("shutdown"), Value::Null),
        (request("textDocument/hover"), json!(-32600)),
    ];
    let input = cases.iter().map(|(frame, _)| &**frame).collect::<String>()
        + &framed(r#"{"method": "exit"}"#);
    let mut output = Vec::new();
    assert!(
        minilisp_lsp::serve(Project::default(), std::io::Cursor::new(input), &mut output).unwrap()
    );
    let output = String::from_utf8(output).unwrap();
    let contents = output
        .split("Content-Length: ")
        .skip(1)
        .map(|frame| frame.split_once("\r\n\r\n").unwrap().1);
    let codes: Vec<_> = contents
        .map(|content| serde_json::from_str::<Value>(content).unwrap()["error"]["code"].clone())
        .collect();
    assert_eq!(codes, cases.map(|(_, code)| code));
}
