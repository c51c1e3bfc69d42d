sources = files(
)
uses = [nonlocal]
parts += static_library('fourier', sources, dependencies: uses, kwargs: part)
fourier = declare_dependency(include_directories: '.', dependencies: uses)
