using System.Runtime.CompilerServices;
using Xunit.Sdk;
using Xunit.v3;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>A theory that exists only if there is a build of the previous release. A skipped one would fail CI.</summary>
[XunitTestCaseDiscoverer(typeof(UpgradeTheoryDiscoverer))]
[AttributeUsage(AttributeTargets.Method)]
public sealed class UpgradeTheoryAttribute(
    [CallerFilePath] string? sourceFilePath = null,
    [CallerLineNumber] int sourceLineNumber = -1) : TheoryAttribute(sourceFilePath, sourceLineNumber);

public sealed class UpgradeTheoryDiscoverer : TheoryDiscoverer
{
    public override ValueTask<IReadOnlyCollection<IXunitTestCase>> Discover(
        ITestFrameworkDiscoveryOptions discoveryOptions, IXunitTestMethod testMethod, IFactAttribute factAttribute) =>
        PreviousRelease.IsBuilt ? base.Discover(discoveryOptions, testMethod, factAttribute) : new([]);
}
