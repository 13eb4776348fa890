//! The trees that snippets give, drawn with a pair of angle brackets around each compound node.

use psjit_frontend::ast::{ExprKind, ScriptBlock, StatementKind, TypeName};
use psjit_frontend::visit::Node;
use psjit_frontend::{Options, Source, parse, parse_type_name};
use std::rc::Rc;

fn tree(source: &Source) -> Rc<ScriptBlock> {
    parse(source, Options::default())
        .unwrap_or_else(|errors| panic!("{}: {errors:?}", source.text()))
}

/// A node that only wraps one child is drawn as that child. Strings are drawn by their value.
fn draw(node: Node, source: &Source) -> String {
    let children: Vec<_> = node
        .children()
        .into_iter()
        .map(|child| draw(child, source))
        .collect();
    let head = match node {
        Node::Expr(expression) => match &expression.kind {
            ExprKind::String { value, .. } => return format!("'{value}'"),
            ExprKind::Variable(variable) => return format!("${variable}"),
            ExprKind::Binary(binary) => format!("{:?} ", binary.operator),
            ExprKind::Unary { operator, .. } => format!("{operator:?} "),
            ExprKind::ArrayLiteral(_) => "Array ".to_owned(),
            ExprKind::ExpandableString { .. } => "Expand ".to_owned(),
            ExprKind::Member(_) => "Member ".to_owned(),
            ExprKind::Invoke(_) => "Invoke ".to_owned(),
            ExprKind::Index(_) => "Index ".to_owned(),
            _ => String::new(),
        },
        _ => String::new(),
    };
    match children.as_slice() {
        [] => source.slice(node.span()).to_owned(),
        [only] if head.is_empty() => only.clone(),
        _ => format!("<{head}{}>", children.join(" ")),
    }
}

#[track_caller]
fn check(text: &str, expected: &str) {
    let source = Source::anonymous(text);
    assert_eq!(
        draw(Node::ScriptBlock(&tree(&source)), &source),
        expected,
        "{text}"
    );
}

#[test]
fn precedence() {
    check("1 - 2 - 3 * 4", "<Subtract <Subtract 1 2> <Multiply 3 4>>");
    check("1..3+1", "<Add <Range 1 3> 1>");
    check("'' -f 1, 2 * 3", "<Multiply <Format '' <Array 1 2>> 3>");
    check("$a-gt1-and$a–lt9", "<And <Greater $a 1> <Less $a 9>>");
    check("5 ?? 1 + 2 -eq 1", "<Equal <Coalesce 5 <Add 1 2>> 1>");
    check("-not $a.b -eq -1", "<Equal <Not <Member $a 'b'>> -1>");
    check(
        "[int]-$a++, [int], 2",
        "<Array <[int] <Negate <PostIncrement $a>>> [int] 2>",
    );
    check("$a -eq 1?2:$b ? 3 : 4", "<<Equal $a 1> 2 <$b 3 4>>");
}

#[test]
fn members() {
    check("$a.$b.\n c()[0]", "<Index <Invoke <Member $a $b> 'c'> 0>");
    check("[a]::M[int, b[]](1, 2)", "<Invoke [a] 'M' 1 2>");
    check("$a.b[[int]'1']", "<Index <Member $a 'b'> <[int] '1'>>");
    check("$a.Where{ 1 }", "<Invoke $a 'Where' 1>");
    check("$a?.b", "<Member $a? 'b'>");
    check("1.5.ToString()", "<Invoke 1.5 'ToString'>");
}

#[test]
fn arguments() {
    check(
        "f 1+2 -5 0x10 a'b c'd 'a'b",
        "<'f' '1+2' '-5' 0x10 'ab cd' 'a' 'b'>",
    );
    check(
        "f $s.Length/x $n-1 $a [1]",
        "<'f' <Member $s 'Length'> '/x' <Expand $n> $a '[1]'>",
    );
    check(
        "f -a.b -c:1, 2 -d'e' -- -g",
        "<'f' -a '.b' <Array 1 2> '-de' '-g'>",
    );
    check("f a>b > c 2>&1 x(1)", "<'f' 'a>b' 'x' 1 'c' 2>&1>");
    check(
        "7z; ./a.ps1; . ./a.ps1; if-ready",
        "<'7z' './a.ps1' './a.ps1' 'if-ready'>",
    );
    check("a --% $x 'y | b", "<'a' 'b'>");
    check("a\n # why\n | b &&\n c", "<<'a' 'b'> 'c'>");
}

#[test]
fn strings() {
    check("‘it’’s’", "'it’s'");
    check(r#""a""b`t`u{41}$ `$x""#, "'a\"b\tA$ $x'");
    check(r#""`u{D83D}`u{DE00}""#, "'😀'");
    check(
        r#""$a::b ${c d} $env:e $("$f")""#,
        "<Expand $a $c d $env:e <Expand $f>>",
    );
    check(r#""$(""a"" + `"b`")""#, "<Expand <Add 'a' 'b'>>");
    check("@'\r\n a\r\n '@\r\n\r\n'@", "' a\r\n '@\r\n'");
    check("@\"\n\"@", "''");
}

#[test]
fn extensions() {
    check(r#""$(1 + "")""#, "<Expand <Add 1 ''>>");
    check(
        "$a -isnull -and 1 + 2 -isnotnull",
        "<And <IsNull $a> <IsNotNull <Add 1 2>>>",
    );
    check("$t.6.Count", "<Member <Member $t 6> 'Count'>");
    check(
        "$a?.b?[0]\n#psjit -Enable BareNullConditional",
        "<Index <Member $a 'b'> 0>",
    );
}

#[test]
fn a_filter_holds_its_parameters_and_statements_as_an_advanced_function_would() {
    let script = tree(&Source::anonymous("filter f($a) { trap { } 1 }"));
    let statement = &script.end.as_ref().unwrap().body.statements[0];
    let StatementKind::Function(function) = &statement.kind else {
        panic!("{statement:?}")
    };
    let process = &function.body.process.as_ref().unwrap().body;
    assert_eq!(function.body.parameters()[0].variable.name, "a");
    assert_eq!((process.statements.len(), process.traps.len()), (1, 1));
    assert!(function.body.end.is_none());
}

#[test]
fn type_names() {
    let shown = |text| parse_type_name(text).as_ref().map(TypeName::to_string);
    assert_eq!(
        shown("Map[ string , List[int[,]] ][]").unwrap(),
        "Map[string,List[int[,]]][]"
    );
    assert_eq!(
        shown("List`1[[System.Int32, mscorlib, Version=4]], mscorlib").unwrap(),
        "List`1[System.Int32]"
    );
    for text in ["", "a b", "a[", "a[]]", "1"] {
        assert_eq!(shown(text), None, "{text}");
    }
}
