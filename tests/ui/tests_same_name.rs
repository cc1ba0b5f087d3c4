minilisp::minilisp_tests! {
    (test adds-up (+ 1 2) 3)
    (test adds_up (+ 2 2) 4)
}

fn main() {}
