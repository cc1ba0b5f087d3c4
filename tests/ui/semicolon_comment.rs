fn main() {
    let _ = minilisp::minilisp! {
        ; adds two numbers
        (+ 1 2)
    };
}
