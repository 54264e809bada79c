using System.Security.Cryptography;
using System.Text;
using Restow.Contracts.Plans;

namespace Restow.Executor.Cohorts;

internal static class ReplacementName
{
    // The letters of Kubernetes' own generated names, which spell no words.
    private const string Alphabet = "bcdfghjklmnpqrstvwxz2456789";

    /// <summary>Shaped like any pod of a Deployment, which dashboards rely on, and short enough to be a host name.</summary>
    /// <param name="step">Tells one try of a move from the next, whose first replacement may still be stopping.</param>
    public static string For(Guid planId, int step, int moveId, Move move)
    {
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{planId}/{step}/{moveId}"));
        var letters = string.Concat(hash.Take(15).Select(value => Alphabet[value % Alphabet.Length]));
        var workload = string.Concat(move.Workload.Take(46)).TrimEnd('.', '-');
        return $"{workload}-{letters[..10]}-{letters[10..]}";
    }
}
