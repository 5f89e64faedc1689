use super::*;
use crate::query::{Field, Type, Value};

type Sample = (i64, Option<&'static str>);

const ROWS: &[Sample] = &[(-5, Some(" =1,\"2\"\x1b")), (1000, None)];

fn prepare(
    syntax: Syntax,
    columns: &[&str],
    options: &str,
    width: Option<usize>,
) -> Result<PreparedListing<Sample>, String> {
    let fields = vec![
        Field::new("n", Type::Integer, "", |row: &Sample, _| Some(Value::Integer(row.0))),
        Field::new("text", Type::Text, "", |row: &Sample, _| row.1.map(|text| Value::Text(text.into()))),
    ];
    let fields = Arc::new(Fields::new("row", fields).alias("both", &["record", "n"]));
    let columns = columns.iter().map(ToString::to_string).collect();
    let layout = ListingOptions { syntax, columns, delimiters: Delimiters::parse(&[options.to_owned()])? };
    let view = vec![
        Column::left("first", |_, _| "a".to_owned()).optional(1),
        Column::right("n", |row: &Sample, _| row.0.to_string()),
        Column::left("last", |_, _| "z".to_owned()).optional(2),
    ];
    PreparedListing::new(fields, &layout, Some(view), width)
}

/// Flushes after each group of rows.
fn run(prepared: Result<PreparedListing<Sample>, String>, groups: &[&[Sample]], threads: usize) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let mut listing = prepared.unwrap().start(
        Arc::default(),
        Destination::open(Some(&path), &[]).unwrap(),
        Workers::new(threads),
    );
    for rows in groups {
        rows.iter().for_each(|row| listing.push(Box::new(*row)).unwrap());
        listing.flush().unwrap();
    }
    listing.finish().unwrap().finish().unwrap();
    std::fs::read_to_string(path).unwrap()
}

fn list(syntax: Syntax, columns: &[&str], rows: &[Sample]) -> String {
    run(prepare(syntax, columns, "", None), &[rows], 1)
}

#[test]
fn json_leaves_out_what_is_absent() {
    assert_eq!(list(Syntax::Ndjson, &["text", "text"], ROWS), "{\"text\":\" =1,\\\"2\\\"\\u001b\"}\n{}\n");
    assert_eq!(list(Syntax::Json, &["e2.n"], ROWS), "[\n{\"e2.n\":-5},\n{\"e2.n\":1000}\n]\n");
    assert_eq!(list(Syntax::JsonObject, &[], &ROWS[1..]), "{\n  \"record\": \"row\",\n  \"n\": 1000\n}\n");
}

#[test]
fn csv_defuses_text_but_not_numbers() {
    assert_eq!(list(Syntax::Csv, &[], ROWS), "record,n,text\nrow,-5,\"' =1,\"\"2\"\"\\x1b\"\nrow,1000,\n");
}

#[test]
fn csv_has_no_blank_lines() {
    assert_eq!(list(Syntax::Csv, &["text"], &ROWS[1..]), "text\n\"\"\n");
}

#[test]
fn fields_follow_tshark() {
    assert_eq!(list(Syntax::Fields, &["both", "text"], ROWS), "row,-5\t =1,\"2\"\\x1b\nrow,1000\t\n");
    let prepared = prepare(Syntax::Fields, &["n", "text"], "header=y,separator=;,quote=s", None);
    assert_eq!(run(prepared, &[&ROWS[1..]], 1), "'n';'text'\n'1000';\n");
}

#[test]
fn an_empty_listing_is_still_well_formed() {
    let empty =
        [Syntax::Json, Syntax::Ndjson, Syntax::Csv, Syntax::Table].map(|syntax| list(syntax, &["n"], &[]));
    assert_eq!(empty, ["[]\n", "", "n\n", ""]);
}

#[test]
fn an_unknown_column_is_refused() {
    assert!(prepare(Syntax::Csv, &["txet"], "", None).err().unwrap().ends_with("did you mean text?"));
}

#[test]
fn tables_align_numbers_on_the_right() {
    assert_eq!(list(Syntax::Table, &["n", "text"], ROWS), "   N  TEXT\n  -5   =1,\"2\"\\x1b\n1000\n");
}

#[test]
fn a_narrow_terminal_loses_the_lowest_rank_first() {
    let header = |width| {
        run(prepare(Syntax::Table, &[], "", Some(width)), &[ROWS], 1).lines().next().unwrap().to_owned()
    };
    assert_eq!([17, 16, 1].map(header), ["FIRST     N  LAST", "   N  LAST", "   N"]);
}

#[test]
fn a_narrow_table_ends_by_naming_what_it_left_out() {
    let last_line = |width| {
        run(prepare(Syntax::Table, &[], "", Some(width)), &[ROWS, ROWS], 2).lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line(17), "a      1000  z");
    assert_eq!(last_line(1), "No room for FIRST, LAST; `| less -S` shows every column.");
}

#[test]
fn bulk_lines_put_an_action_before_each_record() {
    let action = r#"{"index":{"_index":"e2shark-row"}}"#;
    assert_eq!(
        list(Syntax::Bulk, &["n"], ROWS),
        format!("{action}\n{{\"n\":-5}}\n{action}\n{{\"n\":1000}}\n")
    );
}

#[test]
fn columns_widen_between_chunks_and_never_shrink() {
    let groups: [&[Sample]; 3] = [&[(1, None)], &[(333, None)], &[(2, None)]];
    assert_eq!(
        run(prepare(Syntax::Table, &["n", "record"], "", None), &groups, 1),
        "N  RECORD\n1  row\n333  row\n  2  row\n"
    );
}

#[test]
fn threads_do_not_change_the_bytes() {
    let rows: Vec<Sample> = (0..12_345).map(|n| (n, (n % 7 == 0).then_some("seven"))).collect();
    for syntax in [Syntax::Json, Syntax::Csv, Syntax::Table] {
        let pooled = run(prepare(syntax, &[], "", None), &[&rows], 3);
        assert!(pooled == list(syntax, &[], &rows), "{syntax:?}");
    }
}
