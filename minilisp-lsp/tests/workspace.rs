//! The server among real clients and real folders: links, odd URIs, and changes behind its back.

mod client;

use client::Client;
use serde_json::{Value, json};

const NONE: [&str; 0] = [];
const LIB: &str = "(define (double n) (* 2 n))";
const MAIN: &str = "#![include(\"lib.lisp\")] (double 1)";

#[cfg(unix)]
#[test]
fn a_file_that_is_open_under_two_paths_has_two_texts() {
    let mut client = Client::new("link", &[("lib.lisp", LIB), ("main.lisp", MAIN)]);
    std::os::unix::fs::symlink("lib.lisp", client.folder.join("link.lisp")).unwrap();
    let other_text = "(define (abcdef n) typo) (define (double n) n)";
    client.open("link.lisp", other_text).open("lib.lisp", &LIB.replace("double", "dou‸ble"));
    client.change("link.lisp", json!({ "text": other_text }));
    assert_eq!(client.mistakes("link.lisp"), ["E typo"]);
    assert_eq!(client.mistakes("lib.lisp"), NONE);
    let edit = client.ask("rename", Value::Null).unwrap();
    assert_eq!(client.edited(&edit), [LIB, MAIN].map(|text| text.replace("double", "new")));

    client.open("main.lisp", &MAIN.replace("double", "dou‸ble"));
    let error = client.ask("rename", Value::Null).unwrap_err();
    assert!(error["message"].as_str().unwrap().contains("open under two paths"), "{error}");
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("lib.lisp") } }),
    );
    assert_eq!(client.ask("definition", Value::Null).unwrap()["uri"], client.uri("link.lisp"));
    assert_eq!(client.mistakes("link.lisp"), ["E typo"]);
}

#[test]
fn a_uri_comes_back_as_the_client_spelled_it() {
    let mut client = Client::new("[brackets]", &[("lib.lisp", LIB)]);
    client.open("a[1].lisp", "#![include(\"lib.lisp\")] (dou‸ble typo)");
    assert_eq!(client.mistakes("a[1].lisp"), ["E typo"]);
    assert_eq!(client.ask("definition", Value::Null).unwrap()["uri"], client.uri("lib.lisp"));
}

#[test]
fn an_old_version_from_git_has_no_mistakes_and_gets_no_edits() {
    let mut client = Client::new("git", &[("lib.lisp", LIB)]);
    let old = client.uri("main.lisp").replace("file://", "git:") + "?{\"ref\":\"~\"}";
    let absolute = MAIN.replace("lib.lisp", client.folder.join("lib.lisp").to_str().unwrap());
    client.open(&old, "#![include(\"lib.lisp\")] (define (‸f n) n) (f 1)");
    assert_eq!(client.mistakes(&old), NONE);
    assert!(client.ask("rename", Value::Null).is_err());
    client.open(&old, &absolute).open("lib.lisp", &LIB.replace("double", "‸double"));
    let edit = client.ask("rename", Value::Null).unwrap();
    assert_eq!(client.edited(&edit), [LIB.replace("double", "new")]);
}

#[test]
fn a_rename_reaches_a_folder_that_was_added_later() {
    let includer = MAIN.replace("lib.lisp", "../first folder/lib.lisp");
    let later = Client::new("later folder", &[("main.lisp", &includer)]);
    let mut client = Client::new("first folder", &[]);
    client.open("lib.lisp", &LIB.replace("double", "‸double"));
    let folders = json!([{ "uri": later.uri(""), "name": "later" }]);
    for (event, is_reached) in [
        (json!({ "added": folders, "removed": [] }), true),
        (json!({ "added": [], "removed": folders }), false),
    ] {
        client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        let edit = client.ask("rename", Value::Null).unwrap();
        assert_eq!(edit["changes"][later.uri("main.lisp")].is_array(), is_reached, "{edit}");
    }
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let initialized = json!({ "jsonrpc": "2.0", "method": "initialized", "params": {} });
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = Client::with_capabilities("watchers", &[], watching);
    let [request] = &client.server.receive(initialized.clone())[..] else { panic!("no request") };
    assert_eq!(request["method"], "client/registerCapability");
    let watchers = &request["params"]["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(watchers[2]["globPattern"], "**/minilisp.interface");
    let response = json!({ "jsonrpc": "2.0", "id": request["id"], "result": null });
    assert!(client.server.receive(response).is_empty());
    assert!(Client::new("watchers", &[]).server.receive(initialized).is_empty());
}

#[test]
fn a_change_on_the_disk_is_noticed_without_a_watcher() {
    let mut client = Client::new("disk", &[]);
    client.open("main.lisp", &MAIN.replace("double", "‸double"));
    assert_eq!(client.mistakes("main.lisp").len(), 1);
    for (body, ty) in [("(* 2 n)", "Int -> Int"), ("(not (not n))", "Bool -> Bool")] {
        std::fs::write(client.folder.join("lib.lisp"), format!("(define (double n) {body})"))
            .unwrap();
        let hover = client.ask("hover", Value::Null).unwrap().to_string();
        assert!(hover.contains(ty), "{hover}");
        assert_eq!(client.mistakes("main.lisp"), NONE);
    }
}

#[test]
fn a_client_gets_only_what_it_can_take() {
    let text = "(define (f n n) (fil‸ter lenght n))";
    let plain = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut plain = Client::with_capabilities("plain client", &[], plain);
    let mut rich = Client::new("rich client", &[]);
    let mut both = |method| {
        [&mut plain, &mut rich]
            .map(|client| client.open("a.lisp", text).ask(method, Value::Null).unwrap())
    };

    let [plain_hover, rich_hover] = both("hover").map(|hover| hover["contents"].clone());
    assert!(
        plain_hover["kind"] == "plaintext"
            && plain_hover["value"].as_str().unwrap().starts_with("(filter ")
    );
    assert_eq!(rich_hover["kind"], "markdown");
    let [plain_symbols, rich_symbols] = both("documentSymbol");
    assert!(
        plain_symbols[0]["location"]["uri"].is_string()
            && rich_symbols[0]["selectionRange"].is_object()
    );
    let [plain_edit, rich_edit] = both("completion").map(|items| items[0]["textEdit"].clone());
    let ends = [&plain_edit["range"], &rich_edit["replace"], &rich_edit["insert"]]
        .map(|range| &range["end"]["character"]);
    assert_eq!(ends, [23, 23, 20]);

    let [plain_first, rich_first] =
        [&mut plain, &mut rich].map(|client| client.published("a.lisp").remove(0));
    assert!(
        plain_first["message"]
            .as_str()
            .unwrap()
            .ends_with("note: `n` is first bound here (a.lisp:1)")
    );
    assert!(
        plain_first["relatedInformation"].is_null() && rich_first["relatedInformation"].is_array()
    );
    assert_eq!(
        plain.open("a.lisp", "(len‸ght [])").ask("codeAction", Value::Null).unwrap(),
        json!([])
    );
}

#[test]
fn code_actions_are_of_the_kinds_that_are_asked_for() {
    let mut client = Client::new("only", &[]);
    client.open("a.lisp", "(len‸ght [])");
    for (only, count) in
        [(json!(null), 1), (json!(["refactor", "quickfix"]), 1), (json!(["source.fixAll"]), 0)]
    {
        let actions =
            client.ask("codeAction", json!({ "context": { "diagnostics": [], "only": only } }));
        assert_eq!(actions.unwrap().as_array().unwrap().len(), count, "{only}");
    }
}
