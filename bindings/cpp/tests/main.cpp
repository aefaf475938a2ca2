#include "check.hpp"

#include <map>

int main(int count, char **arguments) {
    const std::map<std::string, void (*)()> suites{
        {"cases", cases_suite},
        {"code", code_suite},
        {"decoding", decoding_suite},
        {"shards", shards_suite},
    };
    CHECK(count == 2);
    suites.at(arguments[1])();
}
