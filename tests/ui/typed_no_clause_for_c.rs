use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match :C [x if #f 0] [:A 1]) };
}
