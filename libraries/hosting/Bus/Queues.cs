using System.Security.Cryptography;
using System.Text;

namespace Restow.Hosting.Bus;

internal static class Queues
{
    public const string Executor = "restow-executor";
    public const string Reviews = "restow-reviews";

    /// <summary>A cluster may be named anything (an EKS context is an ARN), so a hash keeps two names from sharing a queue.</summary>
    public static string Agent(string cluster)
    {
        var readable = string.Concat(cluster.TakeLast(60).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'));
        return $"restow-agent-{readable}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(cluster)))[..12]}";
    }
}
