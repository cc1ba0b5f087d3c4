use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match :Mon [(or :Sat :Sun) 0] [:Fri 1]) };
}
