//! A user's crate, with agcfft as a git dependency.

fn main() -> Result<(), agcfft::Error> {
    let code = agcfft::Code::from_spec("hermitian q=16 k=20")?;
    let message = [7; 20];
    let mut codeword = [0; 64];
    code.encode(&message, &mut codeword)?;
    let mut back = [0; 20];
    code.unencode(&codeword, &mut back)?;
    assert_eq!(back, message);
    Ok(())
}
