sources = files(
)
uses = [base, geometry]
parts += static_library('store', sources, dependencies: uses, kwargs: part)
store = declare_dependency(include_directories: '.', dependencies: uses)
