use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] #![allow(unbound)] 1 };
}
