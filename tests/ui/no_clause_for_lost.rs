use minilisp::minilisp;

fn main() {
    let _ = minilisp! { #![typed] (match (state: :Lost) [(state: :Sent) 1] [(state: :Paid) 2]) };
}
