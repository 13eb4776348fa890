//! Shrinks a failing program. Each step keeps it within the grammar, so it still ends.

use crate::generator::Tree;

/// The text that can stand for whatever a rule produces, if there is any.
fn simplest(rule: &str) -> Option<&'static str> {
    match rule {
        "n" | "v" | "c" | "small" | "source" | "moved" | "turn" | "number" | "method-n" => {
            Some("1")
        }
        "N" | "a-parameter" => Some("$a"),
        "V" | "place" | "x-parameter" => Some("$x"),
        "b-parameter" => Some("$b"),
        "index" => Some("0"),
        "class" | "methods" | "fixed" | "fixed-function" | "rank" | "block-definition"
        | "variables" | "containers" | "object" | "table" | "instance" | "numbers" | "items"
        | "results" | "trial" | "trials" => Some(""),
        _ => (is_statement(rule) || rule.ends_with("-function") || rule.starts_with("initial-"))
            .then_some(""),
    }
}

fn is_statement(rule: &str) -> bool {
    [
        "body",
        "block",
        "statement",
        "observation",
        "change",
        "jump",
        "inner-jump",
        "method-step",
        "move",
        "moves",
    ]
    .contains(&rule)
}

/// The outermost parts of a tree that could take the place of a rule.
fn substitutes(rule: &str, tree: &Tree) -> Vec<Tree> {
    let Tree::Rule(_, parts) = tree else {
        return Vec::new();
    };
    let fits = |own: &str| {
        own == rule || (rule, own) == ("pool", "values") || is_statement(own) && is_statement(rule)
    };
    let within = |part: &Tree| match part {
        Tree::Rule(own, _) if fits(own) => vec![part.clone()],
        _ => substitutes(rule, part),
    };
    parts.iter().flat_map(within).collect()
}

fn part_at<'t>(tree: &'t mut Tree, path: &[usize]) -> Option<&'t mut Tree> {
    path.iter().try_fold(tree, |tree, &index| match tree {
        Tree::Rule(_, parts) => parts.get_mut(index),
        Tree::Text(_) => None,
    })
}

fn shrink_at(root: &mut Tree, path: &mut Vec<usize>, fails: &mut dyn FnMut(&str) -> bool) {
    let Some(original @ Tree::Rule(rule, _)) = &part_at(root, path).cloned() else {
        return;
    };
    let simplest = simplest(rule).map(|text| Tree::Text(text.into()));
    let size = original.to_string().len();
    for candidate in simplest
        .into_iter()
        .chain(substitutes(rule, original))
        .filter(|it| it.to_string().len() < size)
    {
        let mut smaller = root.clone();
        *part_at(&mut smaller, path).expect("the path was just followed") = candidate;
        if fails(&smaller.to_string()) {
            *root = smaller;
            return shrink_at(root, path, fails);
        }
    }
    // Backwards, so that uses go before the definitions that they need.
    let count = if let Tree::Rule(_, parts) = original {
        parts.len()
    } else {
        0
    };
    for index in (0..count).rev() {
        path.push(index);
        shrink_at(root, path, fails);
        path.pop();
    }
}

pub fn shrink(mut program: Tree, mut fails: impl FnMut(&str) -> bool) -> String {
    for _ in 0..2 {
        shrink_at(&mut program, &mut Vec::new(), &mut fails);
    }
    program.to_string()
}
