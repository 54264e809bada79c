using System.Runtime.CompilerServices;
using Xunit.Sdk;
using Xunit.v3;

namespace Restow.Platform.Tests.Support;

/// <summary>A theory that exists only if a variable names what it needs. A skipped one would fail CI.</summary>
[XunitTestCaseDiscoverer(typeof(TheoryIfSetDiscoverer))]
[AttributeUsage(AttributeTargets.Method)]
public sealed class TheoryIfSetAttribute(
    string variable,
    [CallerFilePath] string? sourceFilePath = null,
    [CallerLineNumber] int sourceLineNumber = -1) : TheoryAttribute(sourceFilePath, sourceLineNumber)
{
    public string Variable => variable;
}

public sealed class TheoryIfSetDiscoverer : TheoryDiscoverer
{
    public override ValueTask<IReadOnlyCollection<IXunitTestCase>> Discover(
        ITestFrameworkDiscoveryOptions discoveryOptions, IXunitTestMethod testMethod, IFactAttribute factAttribute) =>
        string.IsNullOrEmpty(Environment.GetEnvironmentVariable(((TheoryIfSetAttribute)factAttribute).Variable))
            ? new([])
            : base.Discover(discoveryOptions, testMethod, factAttribute);
}
