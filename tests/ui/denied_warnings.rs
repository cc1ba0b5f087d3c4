fn user() -> String {
    "Ada".to_owned()
}

minilisp::minilisp_fn! {
    #![deny(warnings)]
    fn greet() -> String { (str "hi " ({user: fn() -> String})) }
    fn positive(n: Option<i64>) -> i64 { (match n [(:Some n) if (> n 0) n] [:None 0]) }
}

fn main() {}
