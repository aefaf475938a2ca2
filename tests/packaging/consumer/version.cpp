// It asks for no C++ standard: agcfft::cpp must bring C++20 along.
#include <agcfft.hpp>

#include <iostream>

int main() { std::cout << agcfft::version() << '\n'; }
