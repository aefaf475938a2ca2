//! A user's crate, with agcfft as a git dependency.

fn main() -> Result<(), agcfft::Error> {
    let code = agcfft::Code::from_spec("hermitian q=16 k=20")?;
    let (message, mut codeword, mut back) = ([7; 20], [0; 64], [0; 20]);
    code.encode(&message, &mut codeword)?;
    code.unencode(&codeword, &mut back)?;
    assert_eq!(back, message);
    Ok(())
}
