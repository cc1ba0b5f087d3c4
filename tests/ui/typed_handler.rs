use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (catchin 1 #t) };
}
