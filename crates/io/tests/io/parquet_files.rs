//! Parquet files with the types that other programs write.

use crate::{Case, bytes, model};
use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, FloatType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use templog_io::{Format, Style};

const SCHEMA: &str = "message m {
    required binary name (STRING); required int32 day (DATE); optional int64 seen (TIMESTAMP(MILLIS, true));
    required int32 price (DECIMAL(9, 2)); required int64 id (INTEGER(64, false)); required float share; repeated int32 tags;
}";

fn file(compression: Compression) -> Vec<u8> {
    let schema = parquet::schema::parser::parse_message_type(SCHEMA).unwrap();
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    macro_rules! column {
        ($kind:ty, $values:expr, $defined:expr, $repeated:expr) => {
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<$kind>().write_batch(&$values, $defined, $repeated).unwrap();
            column.close().unwrap();
        };
    }
    column!(ByteArrayType, ["ann".into(), "7".into()], None, None);
    column!(Int32Type, [19_795, 19_796], None, None);
    column!(Int64Type, [1_710_500_000_000], Some(&[1, 0]), None);
    column!(Int32Type, [-1250, 300], None, None);
    column!(Int64Type, [-1, 1], None, None);
    column!(FloatType, [0.1, 2.0], None, None);
    column!(Int32Type, [1, 2], Some(&[1, 1]), Some(&[0, 0]));
    group.close().unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn types_and_codecs() {
    let directive = r#"#clock 1d from 2024-03-10. #input p(name, price, id, share, day) @ [day, seen] from "t" with decimal = point."#;
    let facts = "p(\"7\", 3, 1, 2, \"2024-03-14\") @ [4,inf].\np(ann, -12.5, 18446744073709551615, 0.1, \"2024-03-13\") @ [3,5].\n";
    for codec in [
        Compression::SNAPPY,
        Compression::GZIP(Default::default()),
        Compression::ZSTD(Default::default()),
        Compression::LZ4_RAW,
    ] {
        assert_eq!(Case::new(directive, file(codec)).load().unwrap(), (facts.into(), vec![]));
    }
}

#[test]
fn what_cannot_be_read_is_an_error() {
    let whole = file(Compression::UNCOMPRESSED);
    let error = |directive: &str, bytes: &[u8]| Case::new(directive, bytes).load().unwrap_err().to_string();
    assert!(error(r#"#input p(tags) from "t"."#, &whole).contains("`tags` is nested"));
    assert!(error(r#"#input p(name) @ day from "t"."#, &whole).starts_with("t:1: column 2: `2024-03-13` is a date"));
    assert!(error(r#"#input p(name) from "t"."#, &whole[..whole.len() - 9]).contains("cannot read it as Parquet"));
}

#[test]
fn several_row_groups_are_shared_and_located() {
    let mut printed = model("p(a) @ 0 every 2.");
    let clipped = printed.relations[0].iter().map(|(tuple, times)| {
        let mut batch = templog_model::Batch::default();
        batch.push_set(tuple, times.clip(templog_time::Interval::new(0, 599_999)).view());
        batch
    });
    printed.relations[0] = templog_model::Relation::from_batches(1, clipped.collect(), &Default::default()).unwrap();
    let case = Case::new(
        r#"#input p(arg1) @ [start, end] from "t"."#,
        bytes(&printed, Style { format: Format::Parquet, ..Style::default() }),
    );
    let sizes = [0, 1].map(|index| case.reader().read_share(index, 2).unwrap().relation.counts().0.unwrap());
    assert!(sizes[0] > 0 && sizes[1] > 0 && sizes[0] + sizes[1] == 300_000, "{sizes:?}");
    assert_eq!(case.reader().locate(&[case.values.symbol("a")], 599_998).unwrap().unwrap().line, 300_000);
}
