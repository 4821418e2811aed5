//! The container, as the manual describes it.

pub type Section = ([u8; 4], Vec<u8>);

const HEADER: &[u8; 12] = b"\x89GFALL\r\n\x01\0\0\0";

pub fn split(file: &[u8]) -> Vec<Section> {
    let (mut rest, mut sections) = (file.strip_prefix(HEADER).unwrap(), Vec::new());
    while !rest.is_empty() {
        let length = u64::from_le_bytes(rest[4..12].try_into().unwrap()) as usize;
        sections.push((rest[..4].try_into().unwrap(), rest[12..12 + length].to_vec()));
        rest = &rest[16 + length..];
    }
    sections
}

pub fn join(sections: &[Section]) -> Vec<u8> {
    let (mut file, mut checksum) = (HEADER.to_vec(), crc32fast::Hasher::new());
    checksum.update(HEADER);
    for (tag, payload) in sections {
        let section = [tag, &(payload.len() as u64).to_le_bytes()[..], payload].concat();
        checksum.update(&section);
        file.extend(section.into_iter().chain(checksum.clone().finalize().to_le_bytes()));
    }
    file
}

pub fn place(sections: &[Section], tag: &[u8; 4]) -> usize {
    sections.iter().position(|section| section.0 == *tag).unwrap()
}
