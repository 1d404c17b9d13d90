add_library(fuzz_readers STATIC readers.cpp)
target_link_libraries(fuzz_readers PUBLIC headroom_calibration headroom_cluster headroom_planning)
target_include_directories(fuzz_readers PUBLIC ..)

# Every seed, and so every past finding, is an ordinary test.
add_executable(test_fuzz seeds_test.cpp)
target_link_libraries(test_fuzz PRIVATE fuzz_readers GTest::gtest_main)
add_dependencies(cpp_tests test_fuzz)
add_test(NAME fuzz COMMAND test_fuzz WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")

# Compiled in every build so that it stays sound, but only libFuzzer can link it.
add_library(fuzz_entry OBJECT entry.cpp mutator.cpp)
target_link_libraries(fuzz_entry PUBLIC fuzz_readers)
if(CMAKE_CXX_FLAGS MATCHES "sanitize-coverage")
  # Linked by name, since -fsanitize=fuzzer would also trace every memcmp, at a third of the time.
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-runtime-dir
    OUTPUT_VARIABLE runtimes OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_library(LIBFUZZER NAMES clang_rt.fuzzer "clang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR}"
    HINTS "${runtimes}" "${runtimes}/../linux" REQUIRED)
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE fuzz_entry "${LIBFUZZER}")
endif()
