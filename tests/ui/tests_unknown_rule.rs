minilisp::minilisp_tests! {
    (test-error divides (/ 1 0) Div-Zer)
}

fn main() {}
