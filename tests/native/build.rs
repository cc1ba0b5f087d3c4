//! Writes seeded random functions as calls of the real macro. `NATIVE_SEED` picks other ones.

mod templates;

use std::fmt::Write;
use templates::{RESULTS, TEMPLATES};

const BLOCKS: usize = 15;
const FUNCTIONS_IN_BLOCK: usize = 20;
const PARAMETERS: &str = "a: i64, x: f64, s: &str, l: &[i64], o: &Order";

struct Generator {
    seed: u64,
    /// The names in scope, each with the letter of its type.
    names: Vec<(String, char)>,
    names_made: usize,
    /// The earlier functions of the block, likewise.
    functions: Vec<(String, char)>,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn expression(&mut self, ty: char, depth: usize) -> String {
        let of_type = |names: &[(String, char)]| {
            Vec::from_iter(names.iter().filter(|name| name.1 == ty).map(|name| name.0.clone()))
        };
        let (names, functions) = (of_type(&self.names), of_type(&self.functions));
        let &(_, leaves, forms) =
            TEMPLATES.iter().find(|row| row.0 == ty).expect("each type has a row");
        let template = match self.below(12) {
            0..=7 if depth == 0 && !names.is_empty() => return self.pick(&names),
            _ if depth == 0 => self.pick(leaves).to_owned(),
            0 if !functions.is_empty() => format!("({} %I x s %L o)", self.pick(&functions)),
            1 | 2 => self.pick(templates::OF_ANY_TYPE).replace('?', &ty.to_string()),
            _ => self.pick(forms).to_owned(),
        };
        self.fill(&template, depth.saturating_sub(1))
    }

    /// `%T` is an expression of type `T`, `%*` one of any type, and `$T` a new name that is in scope up to the
    /// next `;`. `@T` is such a name whose scope starts at the next `~`.
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let (mut text, mut characters, outer) = (String::new(), template.chars(), self.names.len());
        let mut waiting = Vec::new();
        while let Some(character) = characters.next() {
            match character {
                '%' => {
                    let ty = characters
                        .next()
                        .filter(|&ty| ty != '*')
                        .unwrap_or_else(|| self.pick(TEMPLATES).0);
                    let depth = depth.saturating_sub(self.below(3) / 2);
                    text += &self.expression(ty, depth);
                }
                '$' | '@' => {
                    self.names_made += 1;
                    let name = (
                        format!("v{}", self.names_made),
                        characters.next().expect("a name has a type"),
                    );
                    text += &name.0;
                    if character == '$' { &mut self.names } else { &mut waiting }.push(name);
                }
                '~' => self.names.append(&mut waiting),
                ';' => self.names.truncate(outer),
                _ => text.push(character),
            }
        }
        self.names.truncate(outer);
        text
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=NATIVE_SEED");
    let seed = std::env::var("NATIVE_SEED").map_or(Ok(1), |seed| seed.parse())?;
    let names =
        [("a", 'I'), ("x", 'F'), ("s", 'S'), ("l", 'L')].map(|(name, ty)| (name.to_owned(), ty));
    let mut generator =
        Generator { seed, names: names.into(), names_made: 0, functions: Vec::new() };
    let (mut code, mut table) = (String::new(), String::new());
    for block in 0..BLOCKS {
        let mut definitions = String::new();
        generator.functions.clear();
        code += "minilisp::minilisp_fn! {\n";
        for number in 0..FUNCTIONS_IN_BLOCK {
            let (name, (ty, result)) = (format!("f{block}_{number}"), generator.pick(RESULTS));
            let body = generator.expression(ty, 3);
            let spliced = body.replace("noted", "{noted: fn(i64) -> Result<i64, String>}");
            writeln!(code, "fn {name}({PARAMETERS}) -> {result} {{ {spliced} }}")?;
            writeln!(definitions, "(define ({name} a x s l o) {body})")?;
            let text = format!("{definitions}({name} a x s l o)");
            writeln!(
                table,
                "({text:?}, |a, x, s, l, o| {name}(a, x, s, l, o).map(shown), |value| value.to::<{result}>().map(shown)),"
            )?;
            generator.functions.push((name, ty));
        }
        code += "}\n";
    }
    let path = std::path::Path::new(&std::env::var("OUT_DIR")?).join("functions.rs");
    Ok(std::fs::write(path, format!("{code}static FUNCTIONS: &[Function] = &[\n{table}];\n"))?)
}
