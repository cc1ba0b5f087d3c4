//! A game whose script changes the world. The host lends it `&mut World` for each tick.

use minilisp::{Error, Options, Pragma, Script, ToValue};

#[derive(Clone, ToValue)]
struct Monster {
    id: u32,
    kind: String,
    distance: i64,
}

struct World {
    monsters: Vec<Monster>,
    next_id: u32,
    lives: u32,
}

impl World {
    fn spawn(&mut self, kind: &str, distance: i64) {
        self.monsters.push(Monster { id: self.next_id, kind: kind.to_owned(), distance });
        self.next_id += 1;
    }

    fn advance(&mut self, id: u32, steps: i64) -> Result<(), String> {
        let monster = self.monsters.iter_mut().find(|monster| monster.id == id);
        monster.ok_or(format!("there is no monster {id}"))?.distance -= steps;
        Ok(())
    }

    fn strike(&mut self, id: u32) {
        self.monsters.retain(|monster| monster.id != id);
        self.lives = self.lives.saturating_sub(1);
    }
}

const RULES: &str = r#"
(define (act monster)
  (if (<= monster.distance 0)
      (strike monster.id)
      (advance monster.id (if (= monster.kind "bat") 3 1))))

(define (tick turn)
  (begin
    (map act (monsters ()))
    (if (even? turn) (spawn (if (< turn 4) "orc" "bat") 5) ())))
"#;

fn main() -> Result<(), Error> {
    let rules = Script::builder()
        .pragma(Pragma::Typed)
        .define_with_context("monsters", |world: &World| world.monsters.clone())
        .define_with_context("spawn", World::spawn)
        .define_with_context("advance", World::advance)
        .define_with_context("strike", World::strike)
        .options(|| Options::new().max_steps(10_000))
        .parse("game.lisp", RULES)?;
    rules.check::<(u32,), ()>("tick")?;

    let mut world = World { monsters: Vec::new(), next_id: 0, lives: 3 };
    for turn in 0_u32.. {
        rules.with_context(&mut world).call::<()>("tick", (turn,))?;
        println!("turn {turn}: {} monsters, {} lives", world.monsters.len(), world.lives);
        if world.lives == 0 {
            break;
        }
    }
    Ok(())
}
