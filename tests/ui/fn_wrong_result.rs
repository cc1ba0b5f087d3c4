minilisp::minilisp_fn! {
    fn is_large(n: i64) -> bool { (* n 2) }
    fn scale(items: Vec<bool>) -> i64 { (foldl + 0 items) }
}

fn main() {
    let _ = (is_large(1), scale(vec![]));
}
