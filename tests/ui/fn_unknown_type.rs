minilisp::minilisp_fn! {
    fn greet(name: String) -> i64 { 1 }
}

fn main() {
    let _ = greet(String::new());
}
