sources = files(
)
uses = [base]
parts += static_library('report', sources, dependencies: uses, kwargs: part)
report = declare_dependency(include_directories: '.', dependencies: uses)
