use minilisp::ToValue;

#[derive(ToValue)]
struct Misspelt {
    #[minilisp(renam = "b")]
    a: u8,
}

#[derive(ToValue)]
struct NoName {
    #[minilisp(rename = "in stock")]
    a: u8,
}

#[derive(ToValue)]
enum Twice {
    A,
    #[minilisp(rename = "A")]
    B,
}

#[derive(ToValue)]
struct NoValue {
    file: std::fs::File,
}

fn main() {}
