//! The least archives around a workbook's XML, for tests and the fuzzer.

use std::io::{Cursor, Write};
use zip::write::{SimpleFileOptions, ZipWriter};

pub fn archive<'a>(members: impl IntoIterator<Item = (String, &'a [u8])>) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        writer.start_file(name, options).expect("the names differ");
        writer.write_all(content).expect("it is in memory");
    }
    writer.finish().expect("it is in memory").into_inner()
}

/// Each sheet is its name, its state and its XML.
pub fn xlsx(sheets: &[(&str, &str, &[u8])]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut related) = (String::new(), String::new());
    for (index, (name, state, _)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" state="{state}" r:id="r{index}"/>"#);
        related +=
            &format!(r#"<Relationship Id="r{index}" Type="{TYPES}/worksheet" Target="worksheets/{index}.xml"/>"#);
    }
    let root = format!(
        r#"<Relationships><Relationship Id="r" Type="{TYPES}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
    );
    let workbook = format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{listed}</sheets></workbook>"#);
    let related = format!("<Relationships>{related}</Relationships>");
    let parts = [("_rels/.rels", &root), ("xl/workbook.xml", &workbook), ("xl/_rels/workbook.xml.rels", &related)];
    let sheets = sheets.iter().enumerate().map(|(index, (.., xml))| (format!("xl/worksheets/{index}.xml"), *xml));
    archive(parts.into_iter().map(|(name, xml)| (name.into(), xml.as_bytes())).chain(sheets))
}

pub fn ods(content: &[u8]) -> Vec<u8> {
    let members: [(&str, &[u8]); 3] = [
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content),
    ];
    archive(members.map(|(name, bytes)| (name.into(), bytes)))
}
