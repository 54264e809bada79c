using Restow.Contracts;
using Restow.Kubernetes.Dumps;
using Restow.Planning.Tests.Support;

namespace Restow.Planning.Tests.Dumps;

/// <summary>One node and one pod, in pieces that tests put together as different tools do.</summary>
public abstract class DumpTest : IDisposable
{
    protected const string NodeBody = """ "metadata":{"name":"n1"},"status":{"allocatable":{"cpu":"2"}} """;
    protected const string PodBody = """ "metadata":{"name":"p1"},"spec":{"nodeName":"n1","containers":[{"resources":{"requests":{"cpu":0.5}}}]} """;
    protected const string Node = $$"""{"apiVersion":"v1","kind":"Node",{{NodeBody}}}""";
    protected const string Pod = $$"""{"apiVersion":"v1","kind":"Pod",{{PodBody}}}""";
    protected const string Both = $$"""{"apiVersion":"v1","items":[{{Node}},{{Pod}}],"kind":"List"}""";

    private protected Scratch Files { get; } = new();

    public void Dispose()
    {
        Files.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static Dump Read(params string[] arguments) => DumpReader.Read(arguments, cancellation: TestContext.Current.CancellationToken);

    /// <summary>The error's message, with paths relative to the test's folder.</summary>
    protected string Refusal(params string[] arguments) =>
        Assert.Throws<InputException>(() => Read(arguments)).Message.Replace(Files.Root + Path.DirectorySeparatorChar, "").Replace('\\', '/');
}
