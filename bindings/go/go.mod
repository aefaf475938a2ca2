module agcfft

go 1.24
