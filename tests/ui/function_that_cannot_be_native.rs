minilisp::minilisp_fn! {
    #[minilisp(native)]
    fn chosen(n: i64) -> i64 { ((if (> n 0) add1 sub1) n) }

    fn noisy(n: i64) -> i64 { (begin (output n) n) }

    #[minilisp(native)]
    fn caller(n: i64) -> i64 { (+ 1 (noisy n)) }
}

minilisp::minilisp_fn! {
    #[minilisp(fast)]
    fn square(n: i64) -> i64 { (* n n) }
}

fn main() {}
