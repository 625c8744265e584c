using System.CommandLine;
using QapBnB.Benchmarks;

var root = new RootCommand("Benchmarks of QapBnB. Each prints a Markdown table. Run them on an idle machine.")
{
    new Compare(), new Scaling(), new Versus(), new Tune(), new Relabel(), new PaperTable(), new Files(),
    new Estimates(), new TimesLeft(), new Cliffs(), new Kernels(), new ClusterSpeed(), new ClusterRate(),
    new Projection(), new Manual(),
};
return root.Parse(args).Invoke();
