use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] typeerror };
}
